"""What each maker's files need, beyond the headings and words that everyone uses.

The readers find tables by meaning and know no maker, so a new layout is usually one entry here.
Headings and words are `key`s: lower case, without spaces and punctuation. Those of all makers
count in every file, after the common ones.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Maker:
    """One maker's spellings and files.

    Attributes:
        headings: By meaning, as in `_headings`.
        words: By the value of their `Word`.
        titles: Patterns of a line above a table that gives its dye or target, as group 1.
        target_columns: For a heading 'Ct X', the column whose cells name X.
        result_sheets: The worksheets or sections that hold the results, if others repeat them.
        run_sheets: The worksheets that describe the run.
        unplated: A heading that marks an instrument's export, though it has no wells.
        never_empty: A heading that marks an export which always spells no amplification out.
        run_files: The endings of the instrument's own files, which are no exports.
        run_marks: What is in such a file's start, or in the names of its parts.
        export: What to make of a run file.
    """

    name: str
    headings: Mapping[str, str] = field(default_factory=dict)
    words: Mapping[str, str] = field(default_factory=dict)
    titles: tuple[str, ...] = ()
    target_columns: Mapping[str, str] = field(default_factory=dict)
    result_sheets: str = ""
    run_sheets: str = ""
    unplated: str = ""
    never_empty: str = ""
    run_files: str = ""
    run_marks: tuple[str, ...] = ()
    export: str = "the table of results as CSV, text or xlsx"


MAKERS = (
    Maker(
        "Applied Biosystems",
        headings={
            "ct": "crt",
            "target": "detectorname detector",
            "amp": "ampstatus",
            "overall": "interpretiveresult",
        },
        never_empty="omit",
        result_sheets="results primaryresult",
        run_files=".eds .edt .sds .sdt",
        run_marks=("apldbio/",),
        export="Results as xlsx, csv or txt",
    ),
    Maker(
        "Bio-Rad",
        headings={"sample": "identifier", "well": "wellset", "task": "content"},
        words={"positive": "+positive", "failed": "nocall"},
        result_sheets="0",
        run_sheets="runinformation",
        run_files=".pcrd .zpcr .pltd .opd .tad",
        export="Quantification Cq Results as CSV or xlsx, or RDML",
    ),
    Maker(
        "Roche",
        headings={
            "ct": "crossingpoint",
            "channel": "filtercomb",
            "status": "statuscodes statusdesc",
        },
        words={
            "positive": "pdcpositive targetdetected",
            "negative": "pdcnegative targetnotdetected",
            "failed": "pdcuncertain pdcnotcalculated ?detectorcalluncertain",
        },
        titles=(r"selected filter:\s*(.+?)[\s,;]*$",),
        run_files=".ixo .abt .ppf",
        run_marks=('signature="IXOS"',),
        export="the analysis's table of results as text",
    ),
    Maker(
        "Qiagen",
        headings={"status": "ctcomment"},
        words={"negative": "negntc negreff", "failed": "negmultict"},
        titles=(r"analysis of\s*(.+?)[\s,;]*$",),
        run_files=".rex .ret .qrex",
        run_marks=("<RexHeader>",),
        export="the quantitation analysis as an Excel Analysis Sheet (CSV), or RDML",
    ),
    Maker(
        "Agilent",
        headings={
            "ct": "ctdrn ctdr cqdrn cqdr cq\u2206r cq\u2206rn cq\u03b4r cq\u03b4rn cq?r cq?rn"
        },
        words={"failed": "reference"},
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
        headings={"target": "analytename", "call": "analyteresult"},
        unplated="endpt",
        run_files=".gxx .nxx",
        export="the tests' results as CSV",
    ),
    Maker("Abbott", headings={"well": "samplelocation"}, titles=(r"\bdye \[(.+?)\]",)),
    Maker("Hologic", unplated="interpretation1"),
    Maker("Seegene", headings={"overall": "autointerpretation"}),
    Maker("Illumina", headings={"task": "assayrole"}, run_files=".ecod"),
    Maker("Bioer", headings={"target": "assayitem", "task": "property"}, run_files=".fqd"),
    Maker(
        "Standard BioTools",
        headings={"target": "fammgbname evagreenname", "quality": "ctcall"},
        run_files=".bml",
    ),
)


def with_makers(common: Mapping[str, str], part: str) -> dict[str, str]:
    """The `common` headings or words, followed by that `part` of every maker."""
    return {
        meaning: " ".join([keys, *(getattr(maker, part).get(meaning, "") for maker in MAKERS)])
        for meaning, keys in common.items()
    }


def of_makers(part: str) -> list[str]:
    """The keys in that `part` of every maker."""
    return [word for maker in MAKERS for word in getattr(maker, part).split()]
