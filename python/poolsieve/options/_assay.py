"""The assay as options: a file, and each field of `Assay` by itself."""

from __future__ import annotations

from pathlib import Path

from poolsieve.options._kinds import CT, NUMBER, PATH, SHARE, one_of
from poolsieve.options._option import Group, option, option_group

_DETECTION = {"threshold": "A sharp limit", "poisson": "95% of reactions amplify"}


@option_group
class AssayFields(Group, heading="The assay"):
    assay_file: Path | None = option(
        PATH,
        "Assay file",
        "A file that describes the assay.",
        flags=("--assay",),
        metavar="FILE.toml",
        form=None,
    )
    lod: float | None = option(
        NUMBER,
        "Limit of detection",
        "The limit of detection (LOD) in copies/mL, as the kit states it.",
        unit="copies/mL",
        form="basic",
    )
    ct_at_lod: float | None = option(
        CT, "Ct at that limit", "The Ct of a sample at the LOD.", form="basic"
    )
    detection: str | None = option(
        one_of(_DETECTION),
        "The limit means",
        "With poisson, 95% of reactions amplify at the LOD, as in a kit's insert. "
        "With threshold, a pool amplifies exactly from the LOD up.",
    )
    ct_slope: float | None = option(
        NUMBER,
        "Cycles for a tenfold dilution",
        "How much later the Ct is after a tenfold dilution.",
    )
    ct_sd: float | None = option(
        NUMBER, "Standard deviation of a Ct", "The noise of a Ct, in cycles."
    )
    load_mean: float | None = option(
        NUMBER, "Mean load of positives", "The mean log10 load of positive samples.", unit="log10"
    )
    load_sd: float | None = option(
        NUMBER,
        "Standard deviation of loads",
        "The standard deviation of the log10 loads.",
        unit="log10",
    )
    volume_sd: float | None = option(
        SHARE,
        "Pipetting error",
        "The standard deviation of a transfer, as a share of its volume.",
        form=None,
    )
    volume_max: float | None = option(
        SHARE,
        "Largest pipetting error",
        "The largest error of a transfer, as a share of its volume.",
        form=None,
    )
    false_positive: float | None = option(
        SHARE, "Blank wells that amplify", "The share of negative pools that read positive."
    )
    false_negative: float | None = option(
        SHARE, "Positive wells that fail", "The share of positive pools that read negative."
    )
