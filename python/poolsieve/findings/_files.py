"""The codes of the readers."""

from poolsieve.findings._kind import Kind

_RERUN = "Run those wells again if their results matter."

KINDS: dict[str, Kind] = {
    "control-absent": Kind(
        "The lab's settings speak of a kind of control that a plate does not have.",
        "Export the run again with its control wells, or check them on the instrument.",
    ),
    "target-not-read": Kind(
        "A file has a target that belongs to none of the pathogens. It is a `check` in "
        "retests and later rounds, and where a row's target may be mistyped or left out.",
        "Add the target to a pathogen if its results matter.",
        hint="To read them, use {pathogens} or {panel}.",
    ),
    "failure-shared": Kind(
        "A well failed for another pathogen of the panel, so its negative result was not read.",
        "Run those wells again if their results matter.",
    ),
    "negative-control-amplified": Kind(
        "A negative control has a Ct for the pathogen. It is a `stop` unless that Ct is past the "
        "cut-off, an artefact or called negative.",
        "Look for contamination, and run the plate again before reporting a positive.",
        "positives",
    ),
    "positive-control-failed": Kind(
        "A positive control did not amplify, or is outside its range. It is a `stop` if none on "
        "its plate passed, or if a well of unknown kind may be one.",
        "If it should have, run the plate again before reporting a negative.",
        "negatives",
    ),
    "plate-repeated": Kind(
        "A plate's controls failed, and a valid repeat has replaced its results.",
        "Nothing, unless you want to know why the first run failed.",
    ),
    "no-ct-values": Kind(
        "Every Ct of an export is empty, and no control shows that the run was analysed.",
        "Analyse the run and export it again, with its controls.",
        "negatives",
    ),
    "calls-absent": Kind(
        "The instrument fits a Cq to every well, and the file lacks its calls.",
        "Give the instrument's whole file, or its table of results.",
        "positives",
    ),
    "nothing-amplified": Kind(
        "No well amplified, and some named wells are neither pools nor known controls.",
        "If one of those wells is a positive control, the run failed; declare its name.",
    ),
    "stray-well-amplified": Kind(
        "A well that is no pool and no known control amplified.",
        "Check for contamination and a wrong layout, unless the well holds something else.",
    ),
    "internal-control-failed": Kind(
        "The internal control failed or is too late, so a well was not read. It is a `note` where "
        "the target amplified, since that result counts.",
        _RERUN,
    ),
    "internal-control-unused": Kind(
        "A target that looks like an internal control failed in wells that were read as negative. "
        "It is a `stop` if no control is named, and this one passed in at least half of the wells.",
        "Name it as the control target, so that those wells count as missing.",
        "negatives",
        hint="Name it with {control_target}.",
    ),
    "only-control-target": Kind(
        "The only target looks like an internal control.", "Check that it is the right export."
    ),
    "well-omitted": Kind("The file marks a well as omitted, so it was not read.", _RERUN),
    "well-inconclusive": Kind("A well failed or was inconclusive, so it was not read.", _RERUN),
    "well-empty": Kind(
        "A well has no value, so it was not read.",
        "Fill in its result; write Undetermined for no amplification.",
    ),
    "blank-ct": Kind(
        "An empty Ct in a typed table was read as no amplification.",
        "Write Undetermined for no amplification, and missing for a well with no result.",
    ),
    "ct-artefact": Kind("A Ct is too early to be real, so the well was not read.", _RERUN),
    "call-contradicts-ct": Kind(
        "A well has a Ct and a negative call, so it was not read.",
        "Look at its curve, or set the cut-off that the call used.",
        hint="To read late Cts as negative, use {ct_cutoff}.",
    ),
    "late-ct": Kind(
        "There are Cts of 40 or more, and no cut-off was given. In a file they are negative, but "
        "a 40 that is called positive is not read. A program's own values count as positive.",
        "Set the assay's own cut-off. Some instruments write 40 or 45 for no amplification.",
        hint="Set the assay's own cut-off with {ct_cutoff}.",
    ),
    "unconfirmed-wells": Kind(
        "The instrument calls wells Unconfirmed; their Cts were used.",
        "Name the internal control, so that it is checked.",
        hint="Name the internal control with {control_target}.",
    ),
    "replicates-disagree": Kind("Replicates differ in their verdict or widely in Ct.", _RERUN),
    "targets-disagree": Kind(
        "Only some of a pathogen's targets amplified; the well was read as positive.",
        "Check that the targets are of one pathogen.",
    ),
    "repeated-name": Kind(
        "A name is on more rows than the others; they were read as replicates.",
        "Check for a mistyped name.",
    ),
    "file-repeated": Kind(
        "A file of retests has the same readings as an earlier one, so they count only once.",
        "Give the file of the second test, if there was one.",
    ),
    "pools-absent": Kind(
        "Pools that the results lack were read as missing.", "Add their results if they were run."
    ),
    "unknown-names": Kind(
        "Wells name something that the design lacks, and were left out. It is a `check` if the "
        "name may be a mistyped id, or if the plate has no known positive control.",
        "Check for a mistyped name, and that the files belong together.",
    ),
    "names-moved": Kind(
        "Named pools sit in wells that the design gives to other pools; the names were used.",
        "Check how the plate was filled.",
        hint="To trust the wells, use {match:well}.",
    ),
    "shared-names": Kind(
        "Wells of different pools have the same name.",
        "If they are replicates, name them as the pools.",
    ),
    "plate-order": Kind(
        "Only the order of the files or runs says which plate each is.",
        "Check the order, or put its plate's name in the name of each.",
    ),
    "cts-unused": Kind(
        "Some positive pools have no Ct, so no Ct was used.", "Give a Ct for every positive pool."
    ),
    "option-unused": Kind("An option had no effect on a file.", "Check the file and the option."),
    "unread-results": Kind(
        "Another table or sheet seems to hold results, and was not read.",
        "Check that the right one was read, or name it.",
        hint="To choose, use {sheet}.",
    ),
}
