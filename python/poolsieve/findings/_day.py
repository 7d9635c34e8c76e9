"""The codes of the lab's steps that belong to no single file or plate."""

from poolsieve.findings._kind import Kind

KINDS: dict[str, Kind] = {
    "slip-recorded": Kind(
        "The lab recorded that a sample went into a wrong pool, or was left out of one.",
        "Give the same slip whenever this plate is decoded.",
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
