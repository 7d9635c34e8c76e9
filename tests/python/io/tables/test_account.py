"""Whatever is added to a file and would matter is used, refused or named in a warning."""

import string
from random import Random

import pytest

import poolsieve as ps
from exports import save, text
from poolsieve import lab
from poolsieve._errors import collected
from poolsieve.io import InputError, read_loads, read_priors, read_sample_sheet
from poolsieve.io.samples._exclusions import read_exclusions
from poolsieve.io.tables._ids import IdFinder

IDS = [f"T{n}" for n in range(1001, 1061)]
DESIGN = ps.Design.from_matrix([[1] * len(IDS)], sample_ids=IDS)
SPELLINGS = [
    ("positive", "negative"),
    ("POS", "NEG"),
    ("Detected", "Not detected"),
    ("1", "0"),
    ("31.5", "Undetermined"),
    ("31.5", ""),
    ("+", "-"),
]
VALIDITY = [("PASS", "FAIL"), ("valid", "invalid"), ("", "failed"), ("OK", "Repeat")]


def figures(*names):
    return lambda outcome: ([[r[n] for n in names] for r in outcome.records()], outcome.findings)


def ct(random):
    return f"{random.uniform(18, 34):.1f}"


# For each kind: its header, a row for the id `name` that is positive or not, and its reader.
KINDS = {
    "survey": (
        ["pool", "size", "ct"],
        lambda random, name, lit: [name, "5", ct(random) if lit else "Undetermined"],
        lambda path: figures("positive", "pools")(lab.prevalence(path)),
    ),
    "pairs": (
        ["sample", "ct_alone", "ct_pooled"],
        lambda random, name, lit: [name, ct(random), ct(random) if lit else "Undetermined"],
        lambda path: figures("positives", "positives_found")(lab.validate(path, pool_size=5)),
    ),
    "series": (
        ["sample", "copies", "ct"],
        lambda random, name, lit: (
            [
                name,
                str(10 ** (log := random.randint(1, 4))),
                f"{38 - 3.3 * log + random.random():.2f}",
            ]
            if lit
            else [name, "1", "Undetermined"]
        ),
        lambda path: figures("wells", "slope")(lab.calibrate(path)),
    ),
    "loads": (
        ["sample", "ct"],
        lambda random, name, _: [name, ct(random)],
        lambda path: (read_loads(path, ps.Assay()).tolist(), ()),
    ),
    "sheet": (
        ["sample", "note"],
        lambda _, name, __: [name, "swab"],
        lambda path: (read_sample_sheet(path).ids, ()),
    ),
    "exclusions": (
        ["sample", "reason"],
        lambda _, name, __: [name, "lost"],
        lambda path: (read_exclusions(path, IdFinder(IDS)), ()),
    ),
    "priors": (
        ["sample", "prior"],
        lambda _, name, __: [name, "0.2"],
        lambda path: (read_priors(path, DESIGN, default=0.01).tolist(), ()),
    ),
    "design": (
        ["sample", "pool"],
        lambda random, name, _: [name, f"P{random.randint(1, 3)}"],
        lambda path: (ps.read_design(path).sample_ids, ()),
    ),
}


def word(random):
    return "".join(random.choices(string.ascii_lowercase, k=random.randint(4, 9))).capitalize()


def sound_table(kind, random):
    header, row, _ = KINDS[kind]
    count = random.randint(8, 40)
    lit = [at < 4 or (at > 5 and random.random() < 0.3) for at in range(count)]
    return [header, *(row(random, name, each) for name, each in zip(IDS, lit, strict=False))], lit


def outcome(kind, rows, folder):
    """What was read and the warnings, or None and the refusal."""
    try:
        with collected() as findings:
            read, more = KINDS[kind][2](save(folder, text(rows)))
    except InputError as error:
        return None, [str(error)]
    return read, [each.message for each in (*findings, *more) if each.severity != "note"]


def added_column(kind, rows, lit, random):
    """Cells that would change the answer, if they were taken at face value."""
    at = random.randrange(len(lit))
    if kind in ("exclusions", "design", "priors"):
        pools = (row[1] for row in rows[1:] if row[1] != rows[at + 1][1])
        other = {"exclusions": IDS[-1], "priors": "0.5"}.get(kind) or next(pools)
        return [other if row == at else "" for row in range(len(lit))]
    topic = "validity" if kind == "sheet" else random.choice(["results", "validity", "targets"])
    if topic == "validity":
        return (
            [random.choice(VALIDITY[:3])[0] for _ in lit[:at]]
            + [random.choice(VALIDITY[:3])[1]]
            + [""] * (len(lit) - at - 1)
        )
    if topic == "targets":
        names = random.choice([("WNV", "SLEV"), ("N", "MS2"), ("ORF1ab", "S gene")])
        return [names[row % 2] for row in range(len(lit))]
    yes, no = random.choice(SPELLINGS[:3] if kind == "loads" else SPELLINGS)
    at = 4 if not no or kind == "pairs" else at  # An empty cell says nothing.
    flipped = (
        {at, 0} if kind == "pairs" and no else {at}
    )  # Or else it could repeat the results alone.
    return [
        yes if (each or kind == "loads") != (row in flipped) else no for row, each in enumerate(lit)
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_a_column_under_a_random_heading(kind, tmp_path):
    for seed in range(40):
        random = Random(f"{kind} {seed}")
        rows, lit = sound_table(kind, random)
        heading, place = word(random), random.randint(1, len(rows[0]))
        column = [heading, *added_column(kind, rows, lit, random)]
        wider = [[*row[:place], cell, *row[place:]] for row, cell in zip(rows, column, strict=True)]
        _, said = outcome(kind, wider, tmp_path)
        names = [
            heading,
            *([IDS[-1]] if kind == "exclusions" else column[1:2] if kind == "loads" else []),
        ]
        assert any(name and name in message for name in names for message in said), (
            seed,
            wider,
            said,
        )


@pytest.mark.parametrize("kind", KINDS)
def test_a_row_under_a_random_name(kind, tmp_path):
    for seed in range(40):
        random = Random(f"{kind} {seed}")
        rows, _ = sound_table(kind, random)
        before, _ = outcome(kind, rows, tmp_path)
        place = random.choice([0, 1, len(rows), random.randint(1, len(rows))])
        names = [word(random), f"{word(random)} {word(random)}", "Sum", "SD", "Mean", "Total"]
        name = random.choice([IDS[-1], f"# {IDS[-1]}", *(names if place else ())])
        longer = [*rows[:place], KINDS[kind][1](random, name, True), *rows[place:]]
        after, said = outcome(kind, longer, tmp_path)
        assert before is not None
        named = any(f"line {place + 1}" in message or name in message for message in said)
        assert after not in (before, None) or named, (seed, name, place, said)


@pytest.mark.parametrize("kind", KINDS)
def test_ordinary_columns_change_nothing(kind, tmp_path):
    for seed in range(20):
        random = Random(f"{kind} {seed}")
        rows, _ = sound_table(kind, random)
        extras = {
            "Collected by": lambda random: random.choice(["Jo", "Al", "N"]),
            "Received": lambda random: f"2031-07-{random.randint(10, 28)}",
            "Sex": lambda random: random.choice("FM"),
            "Age": lambda random: str(random.randint(18, 45)),
            "Temp": lambda random: f"{random.uniform(15, 30):.1f}",
            "Urgent": lambda random: random.choice(["yes", "no"]),
            word(random): word,
        }
        wider = [rows[0] + list(extras)]
        wider += [row + [cell(random) for cell in extras.values()] for row in rows[1:]]
        assert outcome(kind, wider, tmp_path) == outcome(kind, rows, tmp_path), seed
