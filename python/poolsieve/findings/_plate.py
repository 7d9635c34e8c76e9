"""The codes of results and decoders. The core words the decoders' messages."""

from poolsieve.findings._kind import Kind

_TURNED = "Check the plate's orientation. If it was {}, decode it again reoriented."

KINDS: dict[str, Kind] = {
    "unexplained-pool": Kind(
        "A positive pool holds no likely positive sample.",
        "Look at its curve. One stray pool is common; several suggest contamination or a mix-up.",
    ),
    "plate-rotated": Kind(
        "The results fit the plate turned by 180 degrees.",
        _TURNED.format("turned"),
        hint="Use {reorient:rotated} for the turned reading, or leave it out if you did.",
    ),
    "plate-transposed": Kind(
        "The results fit pools that went down the columns instead of along the rows, or the "
        "reverse.",
        _TURNED.format("filled the other way"),
        hint="Use {reorient:transposed} for the other reading, or leave it out if you did.",
    ),
    "pools-swapped": Kind(
        "The results fit two neighbouring pools that changed places.",
        "Do the retests, or run those two pools again.",
    ),
    "carry-over": Kind(
        "A very strong well may have leaked into those around it.",
        "Do the retests, and check the plate's seal and the pipetting.",
    ),
    "plate-reoriented": Kind(
        "The plate was decoded in another orientation, as asked.",
        "Keep a record of why, such as where the controls were read.",
    ),
    "bad-fit": Kind(
        "Many pools read otherwise than any set of samples would make them, and no mishap that "
        "poolsieve knows explains it.",
        "Check that the design is this plate's, and look for contamination. Else run it again.",
    ),
    "ct-scatter": Kind(
        "The Cts of a sample's pools differ far more than noise would make them.",
        "Check that the design is this plate's, and check the pipetting.",
    ),
    "late-background": Kind(
        "Most empty wells have a late Ct, which may be background or weak positives.",
        "If the negative controls show background, decode again with the Ct cut-off that it "
        "suggests. If not, do the retests.",
        hint="To read late Cts as negative, use {ct_cutoff}.",
    ),
    "early-background": Kind(
        "Several pools that no sample explains share a Ct that is early for background.",
        "Look for contamination, and check that the design is this plate's.",
    ),
    "too-many-positives": Kind(
        "The design cannot tell this many positives apart, so only a negative pool clears a "
        "sample.",
        "Do the retests, and plan for a higher prevalence next time.",
    ),
    "no-negative-pool": Kind(
        "Every pool is positive, so nobody is cleared.",
        "Check the negative controls and the Ct cut-off. Else test the samples in smaller pools.",
    ),
    "not-converged": Kind(
        "The decoder found rival explanations and could not weigh them.",
        "Do the retests; the samples in doubt are among them.",
    ),
    "no-readable-pool": Kind(
        "A sample is in no pool that has a valid result.", "Test it alone, or exclude it."
    ),
    "pool-inhibited": Kind(
        "The internal control of a negative pool was so late that the pool clears nobody.",
        "Do the retests. One of its samples probably inhibits the reaction.",
    ),
    "weak-evidence": Kind(
        "A decoder without probabilities chose a sample most of whose pools are negative.",
        "Check the number of positives that it assumed, and confirm by a retest.",
    ),
    "retest-contradicts": Kind(
        "A retest disagrees with the pools. The call follows the retest.",
        "Check that no samples were mixed up.",
    ),
    "retest-inconclusive": Kind(
        "A retest failed, was inconclusive or is marked as missing.",
        "Test the sample again, or exclude it if none is left.",
    ),
    "pool-left-unexplained": Kind(
        "The later results of a positive pool's samples do not explain it. It is a `stop` if the "
        "pool is strong, and a `note` if it is near the limit of detection.",
        "Look for contamination, a mix-up or a failed retest, above all if the pool's Ct is early.",
        "negatives",
    ),
    "not-tested": Kind("A sample was excluded, and has no call.", "Ask for a new specimen."),
    "untested-suspect": Kind(
        "An excluded sample would explain positive pools, if any of it reached them.",
        "Ask for a new specimen soon.",
    ),
    "labels-unused": Kind(
        "The results have labels, but none names a pool, so they were taken in the order given.",
        "Label them with the design's pool ids, or check that they are in the design's order.",
    ),
    "decoder-warning": Kind(
        "A plain sentence from a decoder of your own, or from a stored decoding.",
        "Read the message.",
    ),
}
