"""The readers' alarms on real files, and their time against the number of rows.

python tests/bench/readers.py [FOLDER]

FOLDER is the real data, by default ../shared/data. The goal for time is that ten times the rows
take at most 15 times as long.
"""

import random
import sys
import tempfile
import time
from pathlib import Path

import poolsieve as ps
from poolsieve import lab
from poolsieve._errors import collected
from poolsieve.io import InputError, read_loads, read_sample_sheet


def loads(path):
    read_loads(path, ps.Assay())


REAL = {
    "assays/usgs*": lab.calibrate,
    "qpcr/*standard_curve*": lab.calibrate,
    "qpcr/rdml*": lab.calibrate,
    "qpcr/abi_7900*": lab.calibrate,
    "assays/lstc*": lambda path: lab.validate(path, pool_size=5),
    "wetlab/kemri*/pools.csv": lambda path: lab.validate(path, pool_size=6),
    "wetlab/kemri*/pools.cs?": lab.prevalence,
    "prevalence/*.csv": lab.prevalence,
    "loads/*": loads,
    "designs/[hp]*[0-9el].[nt]??": ps.read_design,
}


def ct(n):
    return f"{random.uniform(20, 35):.1f}" if n % 7 == 0 else "Undetermined"


# A header, a row, and the reader.
LONG = {
    "survey": (
        "pool,site,size,target,ct,note",
        lambda n: f"M{n // 4},T{n // 400},50,{'WNV' if n % 2 else 'IC'},{ct(n) if n % 2 else 25},x",
        lab.prevalence,
    ),
    "subtotals": (
        "site,size,result",
        lambda n: f"T{n},5,{n % 2}" if n % 5 else "Total,20,2",
        lab.prevalence,
    ),
    "pairs": (
        "sample,alone,pool5,again",
        lambda n: f"Tube{n},{(value := ct(n))},{value},{value}",
        lab.validate,
    ),
    "pairs in rows": (
        "sample,ct",
        lambda n: f"S{n // 2}{' 1:5' * (n % 2)},{ct(n // 2)}",
        lab.validate,
    ),
    "series": (
        "well,target,copies,ct",
        lambda n: f"A1,N,{10 ** (n % 5 + 1)},{34 - 3.3 * (n % 5) + random.random() / 4:.2f}",
        lab.calibrate,
    ),
    "loads": ("sample,ct,age", lambda n: f"Tube{n},{ct(n)},{n % 90}", loads),
    "sheet": ("barcode,type,volume", lambda n: f"TB{n:07},swab,{n % 900}", read_sample_sheet),
    "design": ("pool,sample,note", lambda n: f"P{n % 97},S{n},x", ps.read_design),
}


def alarms(folder):
    for pattern, read in REAL.items():
        for path in sorted(folder.glob(pattern)):
            try:
                with collected() as findings:
                    findings += getattr(read(path), "findings", ())
                said = " ".join(each.code for each in findings if each.severity != "note")
            except InputError as error:
                said = f"refused: {error.problem[-90:]}"
            print(f"{path.name:36} {said or '-'}")


def times(folder):
    for name, (header, row, read) in LONG.items():
        seconds = []
        for rows in (100, 10_000, 100_000):
            (path := folder / "long.csv").write_text("\n".join([header, *map(row, range(1, rows))]))
            start = time.process_time()
            with collected():
                read(path)
            seconds.append(time.process_time() - start)
        _, short, long = seconds
        print(f"{name:14} {short:6.2f} s {long:6.2f} s  x{long / short:.1f} (goal: 15 at most)")


if __name__ == "__main__":
    random.seed(0)
    alarms(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[3] / "shared" / "data")
    with tempfile.TemporaryDirectory() as scratch:
        times(Path(scratch))
