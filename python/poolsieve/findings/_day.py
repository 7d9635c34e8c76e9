"""The codes of the lab's steps that belong to no single file or plate."""

from poolsieve.findings._kind import Kind

KINDS: dict[str, Kind] = {
    "slip-recorded": Kind(
        "The lab recorded that a sample went into a wrong pool, or was left out of one.",
        "Give the same slip whenever this plate is decoded.",
    ),
    "round-absent": Kind(
        "A later round was given without a round that came before it.",
        "Give every round of the run, each with its results.",
    ),
    "round-repeated": Kind(
        "Two different later rounds have the same number.",
        "Check that both belong to this run, and that each has its own export.",
    ),
    "round-of-another-day": Kind(
        "A later round was chosen for other results of the same first design.",
        "Give the round and the first export of one day. If the first export was corrected "
        "since, choose the round again.",
    ),
    "round-does-not-fit": Kind(
        "Many Cts of a later round contradict those of the first round.",
        "Check that the export is this round's. If its plate was rotated, reorient the round. "
        "Otherwise run the round again.",
    ),
    "too-little-left": Kind(
        "A sample needs another test, but its tube has too little left.",
        "Test it by hand if you can, or ask for a new specimen.",
        hint="To use the reserve in the tube, if any is kept, lower {dead_volume}.",
    ),
    "still-unsettled": Kind(
        "A sample was tested alone in three rounds, and is still not settled.",
        "Ask for a new specimen.",
    ),
    "calls-corrected": Kind(
        "In the app, a correction and not a new test cleared a sample that was positive or open.",
        "Compare the versions of the report, and check that the correction was right.",
    ),
    "shared-plate-withdrawn": Kind(
        "In the app, a round shared a plate with a run that was voided or gave up its export.",
        "Read why in that run's history. If the plate was at fault, take back the round's results.",
    ),
    "simulated-late-ct": Kind(
        "A simulated Ct is so late that it will be read as negative.",
        "Check the assay's Ct scale, or decode with a higher cut-off.",
    ),
    "simulated-early-ct": Kind(
        "A simulated Ct is so early that it will be read as missing.", "Check the assay's Ct scale."
    ),
}

# What the lab said of a run, which the report lists apart from what was noticed in it.
RECORDED = ("not-tested", "slip-recorded", "plate-reoriented")
