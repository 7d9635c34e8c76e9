"""What the readers of studies use, leave and ask about."""

import pytest

from command_line import run
from exports import save, workbook
from poolsieve import Assay, lab
from poolsieve.io import InputError
from poolsieve.io.studies._survey import read_survey
from poolsieve.options._studies import StudyOptions, SurveyColumns


@pytest.fixture
def saved(tmp_path):
    return lambda text: save(tmp_path, text.replace(" | ", "\n") + "\n")


def checks(outcome):
    return {finding.code for finding in outcome.findings if finding.severity != "note"}


def counts(outcome):
    return [(each["positive"], each["pools"], each["samples"]) for each in outcome.records()]


NEON = (
    "uid,siteID,testingVialID,poolSize,testNumber,testPathogenName,testResult,finalResult"
    " | a1,SERC,V1,5,1,Flavivirus sp.,Positive,Y | b2,SERC,V2,5,1,Flavivirus sp.,Positive,N"
    " | c3,SERC,V2,5,2,Flavivirus sp.,Negative,Y | d4,SERC,V3,5,1,Flavivirus sp.,Negative,Y"
)


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        (NEON, set()),
        (
            "pool_id,surv_year,site_code,num_count,target_acronym,method_name,status_name | "
            "7,2031,12,5,WNV,RTPCR,Confirmed | 8,2031,12,5,WNV,RTPCR,Negative | "
            "9,2031,14,5,WNV,RTPCR,Negative",
            set(),
        ),
        ("site,pool,size,result | A,1,5,pos | A,2,5,neg | B,1,5,neg", set()),
        ("pool,size,count,result | a,5,70,pos | b,5,12,neg | c,5,9,neg", set()),
        ("x,y,size,ct | 12.31,45.2,5,31.5 | 13.72,44.9,5, | 14.05,44.1,5,", set()),
        ("status,size,WNV result | open,5,1 | shut,5,0 | open,5,0", set()),
        ("size,ct,temp,age | 5,31.5,21.5,31 | 5,ND,22.5,44 | 5,ND,19.0,27", set()),
        ("size,result,N1 Ct,N2 Ct | 5,pos,31.2,32.0 | 5,neg,38.9, | 5,neg,,", set()),
        ("size,ct,Befund | 5,31.2,positiv | 5,ND,negativ | 5,ND,negativ", set()),
        ("state,size,result | SD,5,1 | ND,5,0 | SD,5,0", set()),
        ("site,size,result | a,5,1 | b,5,0 | c,5,0 | Sum,15,1", set()),
        ("site,size,result | a,5,1 | b,5,0 | Subtotal,10,1 | c,5,0 | Total,15,1", set()),
        ("site,size,result | a,5,1 | b,5,0 | c,5,0 | Total,99,1", {"unread-rows"}),
        ("size,result | 5,1 | 5,0 | 5,0 | Source: the county's own lab", set()),
        ("site,size,result | z,5,1 | # a,5,1 | b,5,0 | c,5,0", {"unread-rows"}),
        ("size,Befund | 5,positiv | 5,negativ | 5,negativ", {"columns-guessed"}),
        ("size,ct,QC | 5,30,PASS | 5,ND,PASS | 5,ND,FAIL | 5,ND,PASS", {"rows-skipped"}),
        ("size,ct,QC | 5,30,OK | 5,ND,OK | 5,ND,n.i.O. | 5,ND,OK", {"rows-skipped"}),
        ("size,ct,IC Ct | 5,30, | 5,ND,25 | 5,ND, | 5,ND,26", {"internal-control-failed"}),
        ("pool,size,ct | a,5,30 | b,5, | c,5, | NTC,5,31", {"negative-control-amplified"}),
        ("pool,size,ct | a,5,30 | b,5, | c,5, | PC,5,", {"positive-control-failed"}),
        ("pool,size,ct | a,5,30 | b,5, | QC-H,5,", {"may-be-control"}),
        ("pool,size,ct | a,5,30 | a,5, | b,5, | c,5,", {"repeated-id", "replicates-disagree"}),
        ("pool,well,size,ct | a,A1,5,30 | a,A2,5,31 | b,A3,5, | b,A4,5, | c,A5,5,", set()),
        ("size,positive,negative | 5,1,2", set()),
        ("size,result,sampleCondition | 5,pos,OK | 5,neg,OK | 5,neg,thawed", set()),
        ("size,result,note | 5,pos, | 5,neg,repeat of the pool from Monday | 5,neg,", set()),
        (
            "testingID,individualCount,testPathogenName,testResult | a,5,Borrelia,Positive | "
            "b,5,Borrelia,Negative | c,5,Borrelia,Negative | d,5,Borrelia,Negative | "
            "d,5,HardTick DNA Quality,Negative",
            {"internal-control-failed"},
        ),
        ("size,ct | 5,30 | 5,41.3 | 5,", {"late-ct-in-study"}),
    ],
)
def test_one_positive_pool_of_three(saved, text, codes):
    outcome = lab.prevalence(saved(text))
    assert (counts(outcome), checks(outcome)) == ([(1, 3, 15)], codes)


@pytest.mark.parametrize(
    ("text", "option", "answers"),
    [
        (
            "size,result,Nachtest | 5,neg,pos | 5,neg,neg",
            "result_column",
            {"Nachtest": [(1, 2, 10)], "result": [(0, 2, 10)]},
        ),
        (
            "size,ct,Lauf | 5,30,ok | 5,ND,invalid",
            "validity_column",
            {"Lauf": [(1, 1, 5)], "none": [(1, 2, 10)]},
        ),
        (
            "Erreger,size,result | WNV,5,1 | Usutu virus,5,0",
            "target_column",
            {"Erreger": [(0, 1, 5), (1, 1, 5)], "none": [(1, 2, 10)]},
        ),
        (
            "pool,Gemeinde,size,result | 1,Au,5,1 | 1,Berg,5,1 | 2,Au,5,0",
            "pool_id_column",
            {"pool": [(1, 2, 10)], "none": [(2, 3, 15)]},
        ),
    ],
)
def test_each_answer_to_a_question_takes_effect(saved, text, option, answers):
    with pytest.raises(InputError) as caught:
        lab.prevalence(saved(text))
    assert (caught.value.option, caught.value.choices) == (option, tuple(answers))
    for answer, expected in answers.items():
        assert counts(lab.prevalence(saved(text), **{option: answer})) == expected


def test_a_labs_own_words_and_controls(saved, tmp_path):
    path = saved("pool,size,result | a,5,R | b,5,NR | c,5,hold | Kit-7,5,R")
    with pytest.raises(InputError, match="'R', 'NR', 'hold'"):
        lab.prevalence(path)
    lab.Settings(
        positive_words=["R"],
        negative_words=["NR"],
        untested_words=["hold"],
        positive_control_names=["kit-*"],
    ).write(tmp_path / "lab.toml")
    assert counts(lab.prevalence(path, settings=tmp_path / "lab.toml")) == [(1, 2, 10)]
    pairs = saved("sample,alone,pooled | a,30,32.1 | b,36,99.9 | Kit-7,20,20")
    options = ["--negative-word", "99.9", "--positive-control-name", "kit-*", "--format", "csv"]
    assert ",5,2,1," in run("validate", pairs, "--pool-size", 5, *options).out


def test_a_file_that_was_never_filled_in_is_pointed_out(saved):
    assert checks(lab.prevalence(saved("pool,size,ct | a,5, | b,5,"))) == {"no-ct-values"}
    with pytest.raises(InputError, match="no rows"):
        lab.prevalence(saved("pool,size,ct"))


def test_a_column_that_only_names_what_a_positive_held(saved):
    path = saved("size,result,virus | 5,pos,WNV | 5,pos,SLEV | 5,neg, | 5,neg,")
    assert counts(lab.prevalence(path, target="WNV")) == [(1, 4, 20)]
    assert checks(lab.prevalence(path)) == {"unused-column"}


@pytest.mark.parametrize(
    ("command", "text", "flags"),
    [
        ("prevalence", "Ort,Anzahl,Befund | a,5,ja", ["--result-column", "--size-column"]),
        ("prevalence", "ct,again | 30,ND | ND,ND", ["--result-column again", "--pool-size"]),
        ("validate", "id,a,b | x,20,22", ["--alone-column", "--pooled-column", "--pool-size"]),
        ("validate", "alone,pooled,run | 20,22,failed", ["--validity-column run", "--pool-size"]),
        ("calibrate", "Menge,Wert | 100,30", ["--quantity-column", "--ct-column"]),
    ],
)
def test_a_refusal_asks_for_everything_at_once(saved, command, text, flags):
    said = " ".join(run(command, saved(text), expect=2).err.split())
    assert [flag for flag in flags if flag not in said] == []


@pytest.mark.parametrize(
    ("step", "text"),
    [
        (lab.prevalence, "size,result | 5,1 | 5,0"),
        (lab.validate, "sample,alone,pool5 | a,20,22"),
        (lab.calibrate, "copies,ct | 10,35 | 100,32 | 1000,29"),
    ],
)
@pytest.mark.parametrize("option", ["target", "sheet", "target_column", "validity_column"])
def test_an_option_that_cannot_apply_is_refused(saved, step, text, option):
    step(saved(text))
    with pytest.raises(InputError):
        step(saved(text), **{option: "WNV"})


def test_a_target_may_choose_among_columns(saved):
    for header in ("size,WNV result,SLEV result", "size,WNV,SLEV"):
        path = saved(f"{header} | 5,pos,neg | 5,neg,neg")
        assert counts(lab.prevalence(path, target="SLEV")) == [(0, 2, 10)]
        assert counts(lab.prevalence(path, target=["WNV", "SLEV"])) == [(0, 2, 10), (1, 2, 10)]


@pytest.mark.parametrize(
    "text", ["Mosquitoes tested,pools,positive | 400,10,1", "males,females,result | 5,10,pos"]
)
def test_a_count_that_may_not_be_the_pools_size_is_asked_about(saved, text):
    with pytest.raises(InputError) as caught:
        lab.prevalence(saved(text))
    assert caught.value.option == "size_column"


def test_two_unknown_words_that_follow_the_results_are_pointed_out(saved):
    rows = ["5,30,reaktiv"] * 8 + ["5,ND,reaktiv"] + ["5,ND,o.B."] * 30
    assert checks(lab.prevalence(saved(" | ".join(["size,ct,Zweite", *rows])))) == {"unused-column"}


def test_empty_traps_belong_to_every_target(saved):
    path = saved("trap,target,size,result | a,WNV,5,1 | a,SLEV,5,0 | b,,0,")
    survey = read_survey(path, StudyOptions(), SurveyColumns(), keep_untested=True)
    assert [(each.values, survey.pools[each.rows].tolist()) for each in survey.groups] == [
        (("SLEV",), [1, 0]),
        (("WNV",), [1, 0]),
    ]


def test_data_on_another_worksheet_is_reported(tmp_path):
    book = workbook(May=[["size", "result"], [5, 1]], June=[["Anzahl", "Befund"], [5, 0]])
    assert checks(lab.prevalence(save(tmp_path, book))) >= {"unread-rows"}
    assert "unread-rows" not in checks(lab.prevalence(save(tmp_path, book), sheet="May"))


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("sample,1,5 | a,20,22.3 | b,36,ND", set()),
        (",N,,MS2, | sample,alone,pool5,alone,pool5 | a,20,22.3,25,25 | b,36,ND,25,25", set()),
        ("Operator,Jo | sample,alone,pool5 | a,20,22.3 | b,36,ND", set()),
        ("sample,alone,pool5,Befund | a,20,22.3,pos | b,36,ND,pos", set()),
        ("sample,ct | POS1,20 | POS1 1:5,22.3 | POS2,36 | POS2 1:5,ND | NTC,ND", set()),
        ("sample,ct | a,20 | a 1:5,22.3 | b,36 | b 1:5,ND | c,30", {"rows-skipped"}),
        ("sample,alone,pool5 | a,20,22.3 | a,36,ND", {"repeated-id"}),
        (
            "sample,N alone,N pool5,RP alone,RP pool5 | a,20,22.3,, | "
            "b,36,ND,25,25 | c,30,ND,25,ND",
            {"internal-control-failed"},
        ),
        (
            "sample,alone,pool5,IC | a,20,22.3,25 | b,36,ND,25 | c,30,ND,ND",
            {"internal-control-failed", "rows-skipped"},
        ),
    ],
)
def test_one_of_two_positives_found(saved, text, codes):
    outcome = lab.validate(saved(text))
    assert [(r["pool_size"], r["positives_found"], r["positives"]) for r in outcome.records()] == [
        (5, 1, 2)
    ]
    assert checks(outcome) == {"small-study", *codes}


def test_a_full_validation_is_quiet_until_its_pools_come_late(saved):
    def study(shift):
        rows = [f"S{n},{18 + n},{18 + n + shift + n % 2 / 10}" for n in range(20)]
        rows += [f"W{n},{35.5 + n / 10},{35.5 + n / 10 + shift}" for n in range(4)]
        rows += [f"N{n},ND,ND" for n in range(20)]
        return lab.validate(
            saved(" | ".join(["sample,alone,pool5", *rows])), ct_cutoff=42, assay=Assay()
        )

    assert checks(study(2.3)) == set()
    assert checks(study(3.5)) == {"shift-too-large"}


def test_negative_pools_whose_members_were_not_tested(saved):
    path = saved("sample,alone,pool5 | a,20,22 | b,ND,30 | c,,ND | d,,ND")
    assert "negative-pools-untested" in checks(lab.validate(path))


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("quantity,ct | 1 ng,30 | 10 ng,26.7 | 100 ng,23.4", "ng"),
        ("sample,ct | 1K,30 | 10k,26.7 | 0.1M,23.4", "copies/reaction"),
        ("sample,ct | 10^-3,30 | 10\u207b\u00b2,26.7 | 1e-1,23.4", "copies/reaction"),
        ("copies,ct,QC | 1,30,ok | 10,26.7,ok | 100,23.4,ok | 100,35,fail", "copies/reaction"),
        ("sample,ct | 1:1000,30 | 1:100,26.7 | 1:10,23.4", "relative units"),
        ("sample,copies,ct | Water 1,1,30 | Water 2,10,26.7 | Water 3,100,23.4", "copies/reaction"),
        ("IU/mL,N Ct,IC Ct | 1,30,25 | 10,26.7,25 | 100,23.4,25", "iu/ml"),
    ],
)
def test_a_slope_of_3_3(saved, text, unit):
    (record,) = lab.calibrate(saved(text)).records()
    assert (record["slope"], record["wells"], record["unit"]) == (pytest.approx(3.3), 3, unit)


def test_quantities_in_two_units_are_refused(saved):
    with pytest.raises(InputError, match="one unit"):
        lab.calibrate(saved("quantity,ct | 100 pg,30 | 1 ng,26.7 | 10 ng,23.4"))


def test_quantities_in_a_section_with_no_cts(tmp_path):
    wells = [("A1", 1, 30), ("A2", 10, 26.7), ("A3", 100, 23.4)]
    book = workbook(
        Results=[
            ["Well Position", "Target", "Task", "Cq"],
            *([w, "N", "STANDARD", ct] for w, _, ct in wells),
        ],
        Setup=[["Well Position", "Target", "Quantity"], *([w, "N", n] for w, n, _ in wells)],
    )
    assert lab.calibrate(save(tmp_path, book)).records()[0]["slope"] == pytest.approx(3.3)
