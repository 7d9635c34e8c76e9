"""What has no known heading or word is still reported if it matters, and only then."""

import math

import pytest

import poolsieve as ps
from exports import save, workbook
from poolsieve import lab
from poolsieve._errors import collected
from poolsieve.io import InputError, read_sample_sheet, write_design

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


def quantities(factor):
    return {n: f"{copies * factor:.0f}" for n, (copies, _) in enumerate(LEVELS, 1)}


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
        ("results", ("note", "", {3: "positive - see the log"}), ""),
        ("results", ("note", "", {3: "positive - see the log", 5: "half spilt"}), "unused-column"),
        ("results", ("note", "", {3: "phoned"}), ""),
        ("results", ("operator", "AB", {5: "CD"}), ""),
        ("survey", ("code", "1", {3: "0", 9: "0", 14: "0"}), "unused-column"),
        ("survey", ("code", "0", {3: "1", 9: "1", 5: "1", 6: "1"}), "unused-column"),
        ("survey", ("urban", "0", dict.fromkeys(range(2, 21, 2), "1")), ""),
        ("survey", ("Anzahl getestet", "25", {5: "10"}), "unused-column"),
        ("survey", ("Anzahl getestet", "25", {}), ""),
        ("survey", ("Fallen", "3", {5: "25"}), ""),
        ("series", ("ddPCR", "", quantities(0.4)), "unused-column"),
        ("series", ("ddPCR", "", quantities(1)), ""),
        ("series", ("Vorrat pro mL", "", quantities(200)), ""),
        ("series", ("kit", "A", dict.fromkeys(range(1, 16, 3), "B")), ""),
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
def test_a_rare_remark_is_quoted(tmp_path, kind):
    header, rows, read = KINDS[kind]
    lines = [f"{header},Hinweis", *rows[:5], f"{rows[5]},geronnen", *rows[6:]]
    [finding] = read(save(tmp_path, "\n".join(lines))).findings
    assert finding.code == "unused-column"
    assert finding.severity == ("check" if kind == "results" else "note")
    assert "'geronnen' (line 7)" in finding.message


def test_a_second_count_of_positive_pools_is_a_question(tmp_path):
    path = save(tmp_path, "size,pools,positive,confirmed\n10,20,5,2\n10,30,4,1\n")
    with pytest.raises(InputError) as caught:
        lab.prevalence(path)
    answers = [lab.prevalence(path, result_column=each) for each in caught.value.choices]
    assert [each.records()[0]["positive"] for each in answers] == [3, 9]


def warnings_of(outcome):
    return [each.code for each in outcome.findings if each.severity != "note"]


def test_calls_are_named_where_every_pool_has_a_ct(tmp_path):
    rows = "".join(f"M{n},50,{int(n % 8 == 0)},{30 + n / 5}\n" for n in range(1, 41))
    path = save(tmp_path, "pool,size,code,cq\n" + rows)
    assert "unused-column" in warnings_of(lab.prevalence(path))


def test_two_kits_in_one_series(tmp_path):
    rows = [f"{c},{ct + shift:.2f},{k}" for k, shift in (("A", 0), ("B", 2)) for c, ct in LEVELS]
    path = save(tmp_path, "\n".join(["copies,ct,kit", *rows]))
    assert "unused-column" in warnings_of(lab.calibrate(path, lod=5))


def test_a_series_that_gives_no_assay_is_refused_as_a_file(tmp_path):
    path = save(tmp_path, "copies,ct\n" + "".join(f"{c},{ct:.2f}\n" for c, ct in LEVELS))
    with pytest.raises(InputError):
        _ = lab.calibrate(path, lod=1e15).assay
    path = save(tmp_path, "copies,ct\n1000,20\n1000,10\n10,ND\n10,27\n10,ND\n10,26\n")
    with pytest.raises(InputError, match=path.name):
        _ = lab.calibrate(path, lod=1e9).assay


def test_unknown_columns_are_asked_for_at_once(tmp_path):
    path = save(tmp_path, "\n".join(["mezcla,umbral", *CTS]))
    with pytest.raises(InputError, match=r"value_column.*id_column"):
        ps.read_results(path, DESIGN)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"other_wells": ["Spare*"]}, []),
        ({"other_wells": ["B01"]}, []),
        ({"other_wells": ["Spare 1", "Sprae 2"]}, ["option-unused"]),
        ({"other_wells": ["Spare 1", "A1"]}, ["option-unused"]),
        ({"other_wells": ["Spare 1"], "single_ct_cutoff": 38}, ["option-unused"]),
    ],
)
def test_an_option_for_wells_that_are_not_there(tmp_path, options, expected):
    rows = [f"A{n},{row}" for n, row in enumerate(CTS, 1)]
    path = save(tmp_path, "\n".join(["Well,Sample Name,Ct", *rows, "B1,Spare 1,30"]))
    assert warnings_of(lab.decode(DESIGN, path, **options)) == expected
    assert "option-unused" not in warnings_of(
        lab.decode(DESIGN, path, settings=lab.Settings(**options))
    )


def test_a_pool_is_no_control(says):
    assert says("results", positive_control_names=["P*"]) == "refused"
    assert says("results", negative_control_names=["P1"]) == "refused"


@pytest.mark.parametrize("options", [{"index_base": 1}, {"orientation": "pools"}])
def test_an_option_that_our_design_file_does_not_need(tmp_path, options):
    write_design(DESIGN, path := tmp_path / "design.json")
    results = save(tmp_path, "\n".join(["pool,ct", *CTS]))
    assert warnings_of(lab.decode(path, results, **options)) == ["option-unused"]


@pytest.mark.parametrize(("failed", "held"), [({6}, True), (set(range(1, 8)), False)])
def test_a_failed_control_that_nobody_named_holds_its_negatives(tmp_path, failed, held):
    rows = [
        f"A{n},{row},N1\nA{n},P{n},{'Undetermined' if n in failed else 27},RP"
        for n, row in enumerate(CTS, 1)
    ]
    path = save(tmp_path, "\n".join(["Well,Sample Name,Ct,Target Name", *rows]))
    outcome = lab.decode(DESIGN, path, target="N1")
    assert "internal-control-unused" in warnings_of(outcome)
    calls = [record["call"] for record in outcome.calls]
    assert calls[10:14] == ["retest" if held else "negative"] * 2 + ["negative"] * 2


def test_a_few_herds_are_not_wells(tmp_path):
    rows = "".join(f"UK1234 70{n},H1\n" for n in range(12))
    with pytest.raises(InputError) as caught:
        read_sample_sheet(save(tmp_path, "Ear tag,Herd\n" + rows))
    assert caught.value.option == "id_column"
