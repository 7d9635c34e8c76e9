"""Fuzz a reader with atheris: every input must give a result or an InputError.

    pip install atheris
    python tests/fuzz/readers.py TARGET -max_total_time=120

TARGET is a key of TARGETS; the rest goes to libFuzzer, whose cap on memory is 1 GB here. A failing
input is saved as crash-..., and runs again if given in place of the options. The target
'workbooks' is slow, since another process opens each, under its own caps.
"""

import contextlib
import sys
import tempfile
import zipfile
from pathlib import Path

import atheris

TESTS = Path(__file__).resolve().parents[1] / "python"
sys.path.insert(0, str(TESTS / "helpers"))

with atheris.instrument_imports(include=["poolsieve.io"]):
    import poolsieve as ps
    import poolsieve.io.results._rdml
    from poolsieve import lab
    from poolsieve._errors import collected
    from poolsieve.io import (
        InputError,
        read_design,
        read_loads,
        read_priors,
        read_qpcr,
        read_results,
        read_retests,
        read_sample_sheet,
    )
    from poolsieve.io.samples._exclusions import read_exclusions
    from poolsieve.io.studies import _pairs, _series, _survey  # noqa: F401
    from poolsieve.io.tables._ids import IdFinder

from design_layouts import LAYOUTS  # noqa: E402
from exports import BARE, EXPORTS  # noqa: E402

CASES = TESTS / "cases"
WORKBOOK = CASES / "studies" / "val_three_row_header.xlsx"
SHEET_PART = "xl/worksheets/sheet1.xml"
FILES = TESTS / "data" / "files"
DESIGN = read_design(FILES / "design.json")
SHEETS = ("sheet_*", "hamilton*", "hash.csv", "thousands.csv")
TABLES = [
    "pool,N1,,RP,\n,Ct,Call,Ct,Call\nP1,30,pos,25,pos\nP2,0,neg,25,pos\n",
    "Ct,1,2,3,4\nA,27.4,28,0,0\n\nSample,1,2,3,4\nA,P1,P2,P3,P4\n",
    "# design 101f-7e1e-0f63\n30\n0\n0\n31,5\n",
    "Probe,Wert,Well\nP1,30.5,A1\nP2,Undetermined,A2\n",
]
SMALL = [
    "sample,ct\nS1,25.5\nS3,Undetermined\nNTC,30\n",
    "Sample;Prior\nS2;0,2\ns9;5 %\n",
    "Sample,Task,Cq,SQ\nA,,30,1000\nB,Standard,34,100\n",
    "log10_load\n3\n5.0\n",
]
SURVEYS = [
    "date,pool,WNV,SLEV,IC Ct,QC\n2031-07-01,a,pos,neg,25,ok\n2031-08-01,b,neg,neg,,fail\n",
    "site,size,positive,negative\na,5,1,2\nb,5,0,4\nTotal,10,1,6\n",
    ",N,,MS2,\nsample,alone,pool5,alone,pool5\na,20,22.3,25,25\nb,36,ND,25,25\n",
    "Well,Sample,Target,Cq\nA1,S1,N,20\nA2,S1 pool,N,22\nA3,NTC,N,\n",
]
SCANS = [
    "Rack ID = R7\nA01,TB0001\nB01,NO READ\nRack ID = R8\nA01,TB0003\n",
    "Rack,Row,Col,Tube label,volume\nR7,1,1,TB0001,90\n,2,1,TB0002,\nR8,1,1,NTC,1\n",
]


def files(*patterns):
    return [path.read_bytes() for pattern in patterns for path in FILES.glob(pattern)]


def exports(*, rdml):
    kinds = [kind for kind in EXPORTS if "xlsx" not in kind and ("rdml" in kind) == rdml]
    return [EXPORTS[kind]() for kind in kinds]


def results(path):
    return read_results(path, DESIGN, allow_absent=True)


def with_options(path):
    return read_results(path, DESIGN, "N1", control_target="RP", match="rows", allow_absent=True)


def with_calls(path):
    """Mutations seldom leave a zip archive whole, so pack the two parts here."""
    main, _, calls = path.read_bytes().partition(b"\f")
    with zipfile.ZipFile(packed := path.with_suffix(".rdml"), "w") as archive:
        archive.writestr("rdml_data.xml", main)
        archive.writestr("calculated_data.xml", calls)
    return results(packed)


def unpacked(path):
    with zipfile.ZipFile(path) as archive:
        return b"\f".join(map(archive.read, archive.namelist()))


def cases(*patterns):
    return [path.read_bytes() for pattern in patterns for path in CASES.glob(pattern)]


STUDIES = [
    lab.prevalence,
    lambda path: lab.prevalence(path, pool_size=5, by="month", target=["WNV", "SLEV"]),
    lambda path: lab.prevalence(path, pool_size=5),
    lambda path: lab.validate(path, pool_size=5),
    lab.calibrate,
]


def in_a_workbook(path):
    """The input is the first worksheet's part. One of the readers opens it."""
    part = path.read_bytes()
    with zipfile.ZipFile(WORKBOOK) as old, zipfile.ZipFile(path.with_suffix(".xlsx"), "w") as new:
        for name in old.namelist():
            new.writestr(name, part if name == SHEET_PART else old.read(name))
    readers = [*STUDIES[2:], read_sample_sheet, results]
    return readers[len(part) % len(readers)](path.with_suffix(".xlsx"))


def sheet_parts():
    return [zipfile.ZipFile(path).read(SHEET_PART) for path in CASES.glob("studies/*.xlsx")]


# The readers, and the inputs to start from.
TARGETS = {
    "results": (
        [results, with_options, read_qpcr],
        lambda: TABLES + exports(rdml=False) + files("*.csv", "*.txt"),
    ),
    "rdml": (
        [results, with_calls],
        lambda: exports(rdml=True) + files("two_*.xml") + list(map(unpacked, FILES.glob("*.rdml"))),
    ),
    "sheets": ([read_sample_sheet], lambda: SCANS + files(*SHEETS)),
    "designs": ([read_design], lambda: [*LAYOUTS.values(), *files("design.json", "hamilton*")]),
    "small": (
        [
            lambda path: read_retests(path, BARE, control_target="RP"),
            lambda path: read_priors(path, BARE, default=0.01),
            lambda path: read_loads(path, ps.Assay()),
            lambda path: read_exclusions(path, IdFinder(BARE.sample_ids)),
        ],
        lambda: [*SMALL, "S1,S2,lost\nsample,reason\nS3,clotted\n"],
    ),
    "studies": (STUDIES, lambda: SURVEYS + cases("studies/*.csv")),
    "workbooks": ([in_a_workbook], sheet_parts),
}


def main():
    name, *options = sys.argv[1:]
    readers, seeds = TARGETS[name]
    with tempfile.TemporaryDirectory() as folder:
        corpus, path = Path(folder, "corpus"), Path(folder, "input.csv")
        corpus.mkdir()
        for number, seed in enumerate(seeds()):
            (corpus / str(number)).write_bytes(seed.encode() if isinstance(seed, str) else seed)

        def read(data):
            path.write_bytes(data)
            for reader in readers:
                with contextlib.suppress(InputError), collected():
                    reader(path)

        fuzzing = all(option.startswith("-") for option in options)
        limits = ["-rss_limit_mb=1024", "-timeout=20", "-max_len=6000"]
        atheris.Setup([sys.argv[0], *limits, *options, *[str(corpus)] * fuzzing], read)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
