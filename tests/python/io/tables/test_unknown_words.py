"""What has no known heading or word is still reported if it matters, and only then."""

import math

import pytest

import poolsieve as ps
from exports import save, workbook
from poolsieve import lab
from poolsieve._errors import collected
from poolsieve.io import InputError, read_sample_sheet

DESIGN = ps.designs.dorfman(samples=16, pool_size=2)
CTS = [f"P{n},{25.1 if n == 3 else 'Undetermined'}" for n in range(1, 9)]
POOLS = [f"{n},25,{'pos' if n in (3, 9, 14) else 'neg'}" for n in range(1, 21)]
PAIRS = [f"X{n},{18 + 0.7 * n:.1f},{20.3 + 0.7 * n:.1f}" for n in range(1, 25)]
LEVELS = [(10**log, 38 - 3.32 * log + rep / 10) for log in range(1, 6) for rep in range(3)]
KINDS = {
    "results": ("pool,ct", CTS, lambda path, **options: ps.read_results(path, DESIGN, **options)),
    "survey": ("pool,size,result", POOLS, lab.prevalence),
    "pairs": (
        "sample,alone,pooled",
        [*PAIRS, "X25,36.0,ND"],
        lambda path, **options: lab.validate(path, pool_size=5, **options),
    ),
    "series": (
        "copies,ct",
        [f"{copies},{ct:.2f}" for copies, ct in LEVELS],
        lambda path: lab.calibrate(path, lod=5),
    ),
    "sheet": ("sample,site", [f"SP-{n},North" for n in range(1, 13)], read_sample_sheet),
}


@pytest.fixture
def says(tmp_path):
    """The option that a refusal asks for, or the codes of the warnings that the change adds."""

    def codes(kind, content, **options):
        with collected() as found:
            found += KINDS[kind][2](save(tmp_path, content), **options).findings
        return {each.code for each in found if each.severity != "note"}

    def outcome(kind, column=None, above="", below="", sheets=None, **options):
        header, rows, _ = KINDS[kind]
        lines = [header, *rows]
        before = codes(kind, "\n".join(lines))
        if column:
            heading, usual, others = column
            cells = [heading, *(others.get(n, usual) for n in range(1, len(lines)))]
            lines = [f"{line},{cell}" for line, cell in zip(lines, cells, strict=True)]
        content = above + "\n".join(lines) + "\n" + below
        if sheets:
            content = workbook(Run=[line.split(",") for line in lines], **sheets)
        try:
            return " ".join(sorted(codes(kind, content, **options) - before))
        except InputError as error:
            return error.option or "refused"

    return outcome


def other_run(shift):
    return {n: f"{ct + shift(n):.2f}" for n, (_, ct) in enumerate(LEVELS, 1)}


@pytest.mark.parametrize(
    ("kind", "column", "expected"),
    [
        ("results", ("Error code", "", {6: "E4457"}), "validity_column"),
        ("results", ("Error code", "0", {}), ""),
        ("results", ("Status", "Final", {6: "Cancelled"}), "unused-column"),
        ("results", ("Status", "Final", {3: "Phoned"}), ""),
        ("results", ("Befund", "negativ", {3: "positiv", 6: "schwach positiv"}), "value_column"),
        ("results", ("copies/mL", "0", {3: "120000", 6: "850"}), "unused-column"),
        ("results", ("copies/mL", "0", {3: "120000"}), ""),
        ("results", ("note", "", {6: "positive - see the log"}), "unused-column"),
        ("results", ("note", "", {3: "positive - see the log", 5: "slightly bloody"}), ""),
        ("results", ("Ct Mean", "", {3: "25.1", 6: "33.2"}), "unused-column"),
        ("results", ("Ct Mean", "", {3: "25.1"}), ""),
        ("results", ("type", "swab", {6: "FAIL"}), "validity_column"),
        ("results", ("plate", "1", {6: "FAIL"}), "unused-column"),
        ("survey", ("confirmation", "", {3: "confirmed", 9: "not confirmed"}), "result_column"),
        ("survey", ("tulos", "ei todettu", {3: "todettu", 14: "todettu"}), "unused-column"),
        ("survey", ("state", "unfed", {2: "fed", 5: "fed", 7: "fed"}), ""),
        ("survey", ("remarks", "", {5: "not tested - tube lost"}), "unused-column"),
        ("survey", ("tested", "yes", {5: "no"}), "validity_column"),
        ("survey", ("number tested", "25", {5: "10"}), "unused-column"),
        ("survey", ("number tested", "25", {}), ""),
        ("survey", ("pool weight", "41", {3: "52", 5: "38"}), ""),
        ("sheet", ("omitted", "no", {3: "yes"}), "unused-column"),
        ("survey", ("role", "field", {3: "positive control"}), "may-be-control"),
        ("pairs", ("repeat", "", {25: "38.5"}), "pooled_column"),
        ("pairs", ("Poolgr\u00f6\u00dfe", "5", {4: "10"}), "unused-column"),
        ("pairs", ("Poolgr\u00f6\u00dfe", "5", {}), ""),
        ("series", ("Lauf 2", "", other_run(lambda n: 2 + math.sin(n) / 4)), "unused-column"),
        ("series", ("corrected", "", other_run(lambda n: 1)), ""),
        ("series", ("use", "", {2: "leave out"}), "validity_column"),
        ("sheet", ("role", "patient", {3: "positive control"}), "may-be-control"),
    ],
)
def test_another_column(says, kind, column, expected):
    assert says(kind, column) == expected


@pytest.mark.parametrize(
    ("kind", "change", "expected"),
    [
        ("results", {"above": "Run validity,INVALID\n\n"}, "unread-rows"),
        ("results", {"above": "PC Ct,Undetermined\n\n"}, "unread-rows"),
        ("results", {"above": "Run Status: Aborted\n\n"}, "unread-rows"),
        ("results", {"above": "Run type: repeat\nPools P1 to P8, 12.5 uL mix\n\n"}, ""),
        ("results", {"above": "Positive control,A12,Undetermined\n\n"}, "unread-rows"),
        ("results", {"below": "\nControl,Result\nKit positive,FAIL\n"}, "unread-rows"),
        ("results", {"below": "\nP3 positive - members to be retested\n"}, ""),
        ("results", {"sheets": {"Volumes": [[f"P{n}", 12.5] for n in range(1, 9)]}}, ""),
        ("results", {"above": "NTC: 31.2\n\n"}, "unread-rows"),
        ("results", {"above": "Run validity,valid\nPC Ct,27.1\nNTC,ND\nWater,8.5\n\n"}, ""),
        ("results", {"below": "\nP6 repeated on 4 May: Ct 33.2\n"}, "unread-rows"),
        ("results", {"below": "\nP6 arrived on 14 May\n"}, ""),
        ("results", {"sheets": {"More": [["tube", "value"], ["P6", 33.2]]}}, "unread-rows"),
        ("results", {"sheets": {"Mix": [["water", 8.5], ["buffer", 12.5]]}}, ""),
        ("survey", {"below": "Kunjin RNA,1,pos\n"}, "may-be-control"),
        ("sheet", {"below": "AccuPlex,North\n"}, "may-be-control"),
        ("sheet", {"below": "Twist 1000,North\n"}, "may-be-control"),
        ("sheet", {"below": "ZX-77,North\n"}, ""),
    ],
)
def test_another_line(says, kind, change, expected):
    assert says(kind, **change) == expected


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [
        ("survey", "ct_cutoff", 30),
        ("survey", "control_target", "RP"),
        ("pairs", "control_target", "RP"),
    ],
)
def test_an_option_that_cannot_apply_is_refused_but_a_setting_is_not(says, kind, name, value):
    assert says(kind, **{name: value}) == "refused"
    assert says(kind, settings=lab.Settings(**{name: value})) == ""


@pytest.mark.parametrize("kind", ["results", "survey", "sheet"])
def test_a_rare_remark_is_quoted_in_a_note(tmp_path, kind):
    header, rows, read = KINDS[kind]
    lines = [f"{header},Hinweis", *rows[:5], f"{rows[5]},geronnen", *rows[6:]]
    [finding] = read(save(tmp_path, "\n".join(lines))).findings
    assert (finding.code, finding.severity) == ("unused-column", "note")
    assert "'geronnen' (line 7)" in finding.message


def test_a_second_count_of_positive_pools_is_a_question(tmp_path):
    path = save(tmp_path, "size,pools,positive,confirmed\n10,20,5,2\n10,30,4,1\n")
    with pytest.raises(InputError) as caught:
        lab.prevalence(path)
    answers = [lab.prevalence(path, result_column=each) for each in caught.value.choices]
    assert [each.records()[0]["positive"] for each in answers] == [3, 9]


def test_a_few_herds_are_not_wells(tmp_path):
    rows = "".join(f"UK1234 70{n},H1\n" for n in range(12))
    with pytest.raises(InputError) as caught:
        read_sample_sheet(save(tmp_path, "Ear tag,Herd\n" + rows))
    assert caught.value.option == "id_column"
