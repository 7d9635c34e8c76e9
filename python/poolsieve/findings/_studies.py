"""The codes of study files, calibration and validation."""

from poolsieve.findings._kind import Kind

KINDS: dict[str, Kind] = {
    "rows-skipped": Kind(
        "Rows of a study or of past loads lack a result or a size, and were left out.",
        "Fill them in, unless those tests were not done.",
    ),
    "late-ct-in-study": Kind(
        "A study's file has Cts above 40, which were read as negative.",
        "Give the lab's cut-off if it counts them as positive.",
        hint="A higher {ct_cutoff} would count it.",
    ),
    "repeated-id": Kind(
        "A pool or a sample of a study is on several rows. The message says how they were counted.",
        "Take out a row that was entered twice, or give different pools different ids.",
    ),
    "number-for-no-ct": Kind(
        "The latest Ct of a dilution series is 40 or more, and is whole or repeated. It was read "
        "as the lab's way to write no amplification.",
        "If it is a real Ct, give it more decimals.",
    ),
    "unit-overruled": Kind(
        "An RDML file gives copies a microlitre, and they were taken as copies a reaction.",
        "Check which of the two the lab entered in the instrument.",
    ),
    "quantities-from-names": Kind(
        "A dilution series has no quantities, so they were read from the samples' names.",
        "Check the levels in the report.",
    ),
    "not-per-ml": Kind(
        "A dilution series is not in copies/mL, so neither is the assay.",
        "Give the volume of sample that one reaction stands for, or use past Cts and not loads.",
        hint="Convert them with {sample_ul}. If they are per mL of sample, use {per:ml}.",
    ),
    "loads-assumed": Kind(
        "No past Cts were given, so the assay's loads are assumed.",
        "Give the Cts of the lab's past positives; what pooling loses depends on them.",
        hint="Give the Cts of past positives with {loads}.",
    ),
    "lod-not-reached": Kind(
        "Every level of a dilution series amplified every time, or none did often enough.",
        "Add levels at which only some wells amplify, or give the LOD from the kit's insert.",
    ),
    "lod-uncertain": Kind(
        "The LOD's interval spans more than five-fold, or the LOD is above the highest level.",
        "Run 20 wells or more at each of a few levels around it.",
    ),
    "lod-disagrees": Kind(
        "The LOD that was given is outside the interval from the hit rates.",
        "Check its unit, and the standard's stated quantity.",
    ),
    "poor-fit": Kind(
        "The hit rates or the Cts of a dilution series depart from the model.",
        "Look for a level that was diluted wrongly, or inhibited.",
    ),
    "unusual-efficiency": Kind(
        "The efficiency is clearly outside 90% to 110%.",
        "Check the dilutions, and look for inhibition at the highest levels.",
    ),
    "stray-wells": Kind(
        "Wells of a dilution series are far from the curve, or silent far above the limit.",
        "If there are many, look at the pipetting and run the series again.",
    ),
    "blank-amplified": Kind(
        "A blank amplified early, or late among too few blanks to give a rate.",
        "Look for contamination, and run 20 blanks or more.",
    ),
    "late-standards": Kind(
        "A dilution series counted Cts of 40 or more, which decoding reads as negative by default.",
        "Use one cut-off for both.",
    ),
    "negative-pools-untested": Kind(
        "In a validation, the members of negative pools were not tested alone.",
        "Pool samples that are known to be positive, weak ones among them.",
    ),
    "shift-too-large": Kind(
        "Pools come clearly later than their dilution explains, by more than half a cycle.",
        "Look for inhibition, degraded samples and short volumes.",
    ),
    "pools-earlier": Kind(
        "Pools come earlier than their samples did alone.",
        "Check that the results alone and in pools were not swapped.",
    ),
    "small-study": Kind(
        "A validation has under 20 positives or under 20 negatives for some pool size.",
        "Test more samples before you rely on the agreement.",
    ),
    "few-weak-positives": Kind(
        "Under a quarter of a validation's positives are within 3 cycles of the limit alone.",
        "Add weak positives, and go by the losses from past Cts.",
    ),
}
