"""Nothing in a file of results goes unread without a word."""

import math
import string
from random import Random

import pytest

import poolsieve as ps
from exports import DESIGN as SIX
from exports import EXPORTS, alarms, save, text
from poolsieve._errors import collected
from poolsieve.io import InputError, read_retests
from poolsieve.io.results._content import Wanted
from poolsieve.io.results._opening import open_export
from poolsieve.io.tables._ids import IdFinder

DESIGN = ps.designs.dorfman(samples=8, pool_size=2)
NONE = "Undetermined"


def states(results):
    pairs = zip(results.positive, results.missing, strict=True)
    return "".join("+" if positive else "?" if missing else "-" for positive, missing in pairs)


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: ps.read_results(save(tmp_path, content), DESIGN, **options)


def beside(heading, cells):
    """Cts that read '+---', and another column."""
    return text(
        [("pool", "ct", heading), *zip(DESIGN.pool_ids, [24, *[NONE] * 3], cells, strict=True)]
    )


@pytest.mark.parametrize(
    ("heading", "cells", "option", "used"),
    [
        ("repeat", ["", 33.1, "", ""], "value_column", "++--"),
        ("Ct 2", [24.2, 33.1, NONE, NONE], "value_column", "++--"),
        ("Wiederholung", ["", 33.1, "", ""], "value_column", "?+??"),
        ("Befund", ["pos", "pos", "neg", "neg"], "value_column", "++--"),
        ("Freigabe", ["ok", "FAIL", "ok", "ok"], "validity_column", "+?--"),
        ("Remarks", ["", "inhibited, run again", "", ""], "validity_column", "+?--"),
        ("Test ok", [1, 0, 1, 1], "validity_column", "+?--"),
    ],
)
def test_a_column_that_could_change_the_answer_is_asked_about(heading, cells, option, used, read):
    with pytest.raises(InputError, match=repr(heading)) as caught:
        read(beside(heading, cells))
    assert caught.value.option == option
    use, leave = (read(beside(heading, cells), **{option: each}) for each in caught.value.choices)
    assert states(use).replace("?", "-") == used.replace("?", "-")
    assert states(use)[:2] == used[:2]
    assert (states(leave), alarms(leave)) == ("+---", [])


@pytest.mark.parametrize(
    "cells",
    [["PASS", "FAIL", "PASS", ""], ["ok", "n.i.O.", "ok", "ok"], ["yes", "no", "yes", "yes"]],
)
def test_a_known_column_of_validity_is_read(cells, read):
    results = read(beside("QC", cells))
    assert (states(results), alarms(results)) == ("+?--", ["well-inconclusive"])


@pytest.mark.parametrize(
    ("heading", "cells", "noted"),
    [
        ("Befund", ["pos", "neg", "neg", "neg"], True),
        ("Freigabe", ["ok"] * 4, True),
        ("Volume", [20.5, 19.5, 20, 21], False),
        ("Operator", ["Jo", "Jo", "Al", "Al"], False),
        ("Size", [10, 10, 10, 9], False),
    ],
)
def test_a_harmless_column_raises_no_alarm(heading, cells, noted, read):
    results = read(beside(heading, cells))
    assert (states(results), alarms(results)) == ("+---", [])
    assert [each.code for each in results.findings] == ["unused-column"] * noted


def test_a_result_for_the_whole_well_is_compared_with_its_targets(read):
    rows = [
        (f"A{n}", f"P{n}", target, ct, "Detected" if n == 1 else "Not detected")
        for n in range(1, 5)
        for target, ct in (("N", 30 if n == 1 else NONE), ("E", NONE), ("Spike-in", 26))
    ]
    content = text([("Well", "Sample", "Target", "Cq", "Bewertung"), *rows])
    options = {"target": "N", "control_target": "Spike-in"}
    assert read(content, **options).findings == ()
    with pytest.raises(InputError, match="'Bewertung'"):
        read(content.replace("Not detected", "Detected", 3), **options)


def test_leaving_a_column_out_keeps_every_target(read):
    content = "pool,N Ct,E Ct,again\nP1,0,30,\nP2,0,0,31.5\nP3,0,0,\nP4,0,0,\n"
    with pytest.raises(InputError) as caught:
        read(content, target=["N", "E"])
    assert states(read(content, target=["N", "E"], value_column=caught.value.choices[-1])) == "+---"


def test_targets_under_an_unknown_heading_are_no_replicates(read):
    content = "pool,Analyt,ct\n" + "".join(
        f"P{n},Virus,{NONE}\nP{n},Spike,26\n" for n in range(1, 5)
    )
    with pytest.raises(InputError, match="'Analyt'") as caught:
        read(content)
    assert caught.value.option == "target_column"
    assert states(read(content, target_column="Analyt", control_target="Spike")) == "----"


@pytest.mark.parametrize("target", ["", "Ngene"])
def test_a_row_under_a_stray_target_is_reported(target, read):
    rows = "".join(f"P{n},N,{NONE}\nP{n},IC,26\n" for n in range(1, 5)) + f"P2,{target},31\n"
    [found] = read("pool,target,ct\n" + rows, target="N", control_target="IC").findings
    assert (found.code, found.pools) == ("target-not-read", (1,))


def test_an_omitted_control_that_failed_is_reported(read):
    rows = "".join(f"A{n},false,P{n},{NONE}\n" for n in range(1, 5))
    assert alarms(read(f"Well,Omit,Sample,Cq\n{rows}H1,true,NTC,30\n")) == ["well-omitted"]


def test_an_unknown_word_in_the_column_of_calls_is_no_negative(read):
    assert states(read(beside("result", ["pos", "reaktiv", "neg", "neg"]))) == "+?--"
    assert states(read(beside("result", ["reaktiv", "o.B.", "o.B.", "o.B."]))) == "+---"


def test_the_notes_name_what_was_not_read(tmp_path):
    rows = "".join(f"P{n},{target},0,Jo\n" for n in range(1, 5) for target in "NE")
    path = save(tmp_path, "pool,target,ct,Operator\n" + rows)
    notes = " ".join(ps.lab.decode(DESIGN, path, target="N").notes)
    assert "'Operator'" in notes
    assert "'E'" in notes


def test_a_labs_own_words(read):
    content = "pool,result\nP1,reaktiv\nP2,o.B.\nP3,o.B.\nP4,folgt\n"
    words = {"positive_words": "reaktiv", "negative_words": "o.B.", "untested_words": "folgt"}
    assert states(read(content, **words)) == "+--?"


def test_a_named_column_need_not_be_in_every_file(tmp_path):
    paths = [
        save(tmp_path, "pool,Wert\nP1,24\nP2,0\n", "a.csv"),
        save(tmp_path, "pool,ct\nP3,0\nP4,0\n", "b.csv"),
    ]
    assert states(ps.read_results(paths, DESIGN, value_column="Wert")) == "+---"
    with pytest.raises(InputError, match="no column 'Wort'"):
        ps.read_results(paths, DESIGN, value_column="Wort")


@pytest.mark.parametrize(
    "line", ["Reagent lot\t512345", "Lot\t17", "512345\tMaster mix", "Lot\t\t\t512345", "Kit\t7\tB"]
)
@pytest.mark.parametrize("header", ["Location\tWell", "Code\tWell"])
def test_a_line_of_a_preamble_is_no_well(line, header, tmp_path):
    first = "A{0}" if header[0] == "L" else "c"
    block = f"{header}\tMR\tCt\n" + "".join(
        f"{first}\t{{0}}\t0.1\t27.4\n".format(n) for n in (1, 2)
    )
    content = f"{line}\n\nTarget Dye [FAM]\n{block}\n{line}\nControl Dye [VIC]\n{block}"
    with collected() as findings:
        rows = ps.read_qpcr(save(tmp_path, content))
    assert ([row.ct for row in rows], findings) == ([27.4] * 4, [])


@pytest.mark.parametrize("kind", EXPORTS)
def test_a_makers_export_is_quiet(kind, tmp_path):
    assert alarms(ps.read_results(save(tmp_path, EXPORTS[kind]()), SIX)) == []


def some_name(random):
    return "".join(random.choices(string.ascii_letters, k=random.randint(4, 9)))


def in_another_well(header, row):
    return ["H12" if heading == "Well" else cell for heading, cell in zip(header, row, strict=True)]


def some_file(random, ids):
    """Its rows, in which the first id is positive and the others negative, and its options."""
    cts = [f"{random.uniform(20, 35):.2f}", *[random.choice([NONE, "No Ct"])] * (len(ids) - 1)]
    wells = [f"{'ABCD'[n // 12]}{n % 12 + 1}" for n in range(len(ids))]
    kind = random.randrange(5)
    if kind == 0:
        return [["id", "ct"], *map(list, zip(ids, cts, strict=True))], {}
    if kind == 1:
        return [["id", "result"], *([i, "pos" if i == ids[0] else "neg"] for i in ids)], {}
    options = {"target": "N", "control_target": "RP"}
    if kind == 2:
        rows = ([i, ct, "25.5"] for i, ct in zip(ids, cts, strict=True))
        return [["id", "RP Ct", "N Ct"], *([i, rp, ct] for i, ct, rp in rows)], options
    more = {"Omit": "false", "Task": "UNKNOWN", "Ct Threshold": "0.2"} if kind == 4 else {}
    rows = [
        [name, well, target, *more.values(), value]
        for well, name, ct in zip(wells, ids, cts, strict=True)
        for target, value in (("N", ct), ("RP", "25.5"))
    ]
    return [["Sample", "Well", "Target", *more, "Cq"], *rows], options


@pytest.mark.parametrize("subject", ["pool", "sample"])
def test_whatever_is_added_to_a_file_is_used_or_named(subject, tmp_path):
    """Each addition, taken at face value, means that the last id is not negative."""
    for seed in range(400):
        random = Random(seed)
        design = ps.designs.dorfman(samples=random.choice([8, 48]), pool_size=2)
        ids = list(design.pool_ids if subject == "pool" else design.sample_ids[: design.n_pools])
        (header, *rows), options = some_file(random, ids)
        last = next(row for row in rows if row[0] == ids[-1])
        name, addition = some_name(random), random.randrange(7)
        if addition < 5:
            common, first, odd = [
                ("", "", "31.25"),
                (NONE, "24.5", "31.25"),
                ("negative", "positive", random.choice(["positive", "Detected", "invalid"])),
                (
                    random.choice(["PASS", "ok", ""]),
                    "",
                    random.choice(["FAIL", "invalid", "rerun"]),
                ),
                ("0", "1", "1"),
            ][addition]
            at = random.randint(1, len(header))
            header.insert(at, name)
            for row in rows:
                row.insert(at, odd if row is last else first if row is rows[0] else common)
        elif addition == 5:  # A positive control of any name, which failed.
            rows.append([name, *in_another_well(header, last)[1:]])
        else:  # The same id again, now amplified.
            name = ids[-1]
            again = in_another_well(header, last)
            rows.insert(
                random.randint(0, len(rows)), [*again[:-1], "pos" if "result" in header else "31.2"]
            )
        path = save(tmp_path, text([header, *rows]))
        try:
            with collected():
                read = (ps.read_results if subject == "pool" else read_retests)(
                    path, design, **options
                )
        except InputError as error:
            said, is_negative = str(error), True
        else:
            said = " ".join(each.message for each in read.findings if each.severity != "note")
            at = len(ids) - 1
            value = read.get(at, True) if subject == "sample" else not read.negative[at]
            is_negative = not value or math.isnan(value)
        assert name in said or not is_negative, (seed, addition, path.read_text())


def test_no_real_export_is_asked_about_or_warned_of_for_its_columns(shared_data):
    paths = [path for path in (shared_data / "qpcr").iterdir() if path.suffix != ".json"]
    for path in paths:
        with collected() as before:
            ps.read_qpcr(path)
        export = open_export(path, wanted=Wanted("pool", IdFinder(["none"])))
        assert export.findings == before, path.name
    assert len(paths) > 10
