"""What each maker's files need, beyond their headings and words, which are in the common lists.

The readers find tables by meaning and know no maker. Headings and sheets here are `key`s: lower
case, without spaces and punctuation.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Maker:
    """One maker's files.

    Attributes:
        titles: Patterns of a line above a table that gives its dye or target, as group 1.
        target_columns: For a heading 'Ct X', the column whose cells name X.
        result_sheets: The worksheets or sections that hold the results, if others repeat them.
        run_sheets: The worksheets that describe the run.
        own_columns: The headings of flags and measures that look like results, and are none.
        unplated: A heading that marks an instrument's export, though it has no wells.
        never_empty: A heading that marks an export which always spells no amplification out.
        run_files: The endings of the instrument's own files, which are no exports.
        run_marks: What is in such a file's start, or in the names of its parts.
        export: What to make of a run file.
    """

    name: str
    titles: tuple[str, ...] = ()
    target_columns: Mapping[str, str] = field(default_factory=dict)
    result_sheets: str = ""
    run_sheets: str = ""
    own_columns: str = ""
    unplated: str = ""
    never_empty: str = ""
    run_files: str = ""
    run_marks: tuple[str, ...] = ()
    export: str = "the table of results as CSV, text or xlsx"


MAKERS = (
    Maker(
        "Applied Biosystems",
        own_columns="ampnc badrox blfail cqconf ctfail drnmin expfail highsd noamp noise nosignal "
        "offscale outlierrg prfdrop prflow spike tholdfail mtp fos hmd lme ew bpr naw hns hrn eaf "
        "baf taf caf resultqualityissues qualityissues",
        never_empty="omit",
        result_sheets="results primaryresult",
        run_files=".eds .edt .sds .sdt",
        run_marks=("apldbio/",),
        export="Results as xlsx, csv or txt",
    ),
    Maker(
        "Bio-Rad",
        own_columns="iscontrol calltype",
        result_sheets="0",
        run_sheets="runinformation",
        run_files=".pcrd .zpcr .pltd .opd .tad",
        export="Quantification Cq Results as CSV or xlsx, or RDML",
    ),
    Maker(
        "Roche",
        own_columns="epf standard",
        titles=(r"selected filter:\s*(.+?)[\s,;]*$",),
        run_files=".ixo .abt .ppf",
        run_marks=('signature="IXOS"',),
        export="the analysis's table of results as text",
    ),
    Maker(
        "Qiagen",
        own_columns="repct takeoff reptakeoff",
        titles=(r"analysis of\s*(.+?)[\s,;]*$",),
        run_files=".rex .ret .qrex",
        run_marks=("<RexHeader>",),
        export="the quantitation analysis as an Excel Analysis Sheet (CSV), or RDML",
    ),
    Maker(
        "Agilent",
        run_files=".mxp .amxd .adxd",
        export="the text report or the tabular results as text or xlsx",
    ),
    Maker(
        "Analytik Jena",
        target_columns={"refgene": "referencegene"},
        run_files=".rtp .rtpx .rts .rtsx .rt384 .rt384x",
    ),
    Maker(
        "Bio Molecular Systems",
        titles=(r"analysis\W+cycling\W+(.+?)\W+results?$",),
        run_files=".micrun",
    ),
    Maker(
        "Cepheid",
        own_columns="endpt",
        unplated="endpt",
        run_files=".gxx .nxx",
        export="the tests' results as CSV",
    ),
    Maker("Abbott", own_columns="cn fcn mr", titles=(r"\bdye \[(.+?)\]",)),
    Maker("Hologic", unplated="interpretation1"),
    Maker("Illumina", run_files=".ecod"),
    Maker("Bioer", run_files=".fqd"),
    Maker("Standard BioTools", run_files=".bml"),
)


def of_makers(part: str) -> list[str]:
    """The keys in that `part` of every maker."""
    return [word for maker in MAKERS for word in getattr(maker, part).split()]
