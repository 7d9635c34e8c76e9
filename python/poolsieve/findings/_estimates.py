"""The codes of surveys. None of them holds back a call."""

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
        "Gart's correction fails for a group, or leaves its interval, so Firth's is given.",
        "Say so beside the estimate.",
    ),
    "mostly-hidden": Kind(
        "By the assay, dilution hides over half of the positives.",
        "Use smaller pools, and check the assay's loads against the lab's past Cts.",
    ),
    "clustering-ignored": Kind(
        "The pools of one site are clearly alike, but were taken as independent.",
        "Take the sites as clusters, unless you ask only about these very sites.",
        hint="To allow for the sites, name their column with {cluster}.",
    ),
    "few-clusters": Kind(
        "A group or a plan has fewer than 8 clusters.",
        "Sample more clusters, or join groups. More pools from the same clusters help little.",
    ),
    "one-pool-clusters": Kind(
        "Each cluster has one pool, so the correlation is unknown and the estimate may be too low.",
        "Test two pools or more from each cluster.",
    ),
    "one-cluster": Kind(
        "All pools of a group come from one cluster, so the group has no estimate.",
        "Use larger groups, or leave out the clusters for the rate at that one site.",
    ),
    "empty-values": Kind(
        "Pools have no value for a compared column or a covariate, and were left out of that part.",
        "Fill in the cells.",
    ),
    "category-left-out": Kind(
        "The pools of a category are all negative or all positive, so it has no coefficient.",
        "Report its own rate, or join it with another category.",
    ),
    "no-fit": Kind(
        "The regression could not be fitted for a group, which has no coefficients.",
        "Use fewer covariates, or larger groups.",
    ),
    "catch-untested": Kind(
        "A species was not tested, or only in one cluster, so the vector index lacks its part.",
        "Say so beside the index.",
    ),
    "goal-not-reached": Kind(
        "The survey that was given does not reach the goal.",
        "Leave the number of sites or of pools open, to see how many are needed.",
    ),
}
