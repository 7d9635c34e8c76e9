"""The codes of calibration, validation and prevalence. None of them holds back a call."""

from poolsieve.findings._kind import Kind

KINDS: dict[str, Kind] = {
    "no-positive-pools": Kind(
        "No pool of a group was positive.", "Report the upper limit with the estimate of 0."
    ),
    "all-pools-positive": Kind(
        "Every pool of a group was positive.", "Report the lower limit, and use smaller pools."
    ),
    "beyond-test-accuracy": Kind(
        "A group has fewer positive pools than false ones alone would give, or more than the "
        "sensitivity allows.",
        "Check the sensitivity and specificity; in a small group it may be chance.",
    ),
    "gart-undefined": Kind(
        "Gart's correction gives no share for a group, so Firth's estimate is given.",
        "Say so beside the estimate.",
    ),
    "mostly-hidden": Kind(
        "By the assay, dilution hides over half of the positives.",
        "Use smaller pools, and check the assay's loads against the lab's past Cts.",
    ),
}
