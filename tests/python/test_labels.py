import pickle

import numpy as np
import pandas as pd
import pytest

import poolsieve as ps

DESIGN = ps.designs.balanced(samples=96, pools=24, weight=3, seed=1)
IDS = list(DESIGN.pool_ids)
CT = 14.0 + np.arange(24)
PLAIN = ps.Results.from_ct(CT)
FRAME = pd.DataFrame({"pool": IDS, "target": "N", "ct": CT})
GROUPED = FRAME.groupby("pool").ct.mean()
NUMBERED = DESIGN.replace(pool_ids=range(1, 25))


def aligned(values, design=DESIGN, **options):
    return ps.Results.from_ct(values, **options)._for(design)


@pytest.mark.parametrize("decoder", [None, ps.decoders.Scomp(), ps.decoders.Score(2)])
def test_a_grouped_frame_decodes_as_the_plate_in_order(decoder):
    for seed in range(5):
        run = ps.simulate(DESIGN, ps.Assay(load_sd=0.5), k=2, readout="ct", seed=seed)
        grouped = FRAME.assign(ct=run.results.ct).groupby("pool").ct.mean()
        pairs = [
            (ps.Results.from_ct(grouped), run.results),
            (ps.Results.from_binary(grouped.notna()), ps.Results.from_binary(run.results.positive)),
        ]
        for labelled, plain in pairs:
            ours, right = (ps.decode(DESIGN, each, decoder) for each in (labelled, plain))
            assert ours.support.tolist() == right.support.tolist()
            assert ours.positive.tolist() == right.positive.tolist()


@pytest.mark.parametrize(
    ("values", "design"),
    [
        (GROUPED, DESIGN),
        (GROUPED.to_dict(), DESIGN),
        (GROUPED.rename(lambda name: f" {name.lower()}"), DESIGN),
        (FRAME.groupby(["target", "pool"]).ct.mean(), DESIGN),
        (FRAME.astype({"pool": "category"}).groupby("pool", observed=True).ct.mean(), DESIGN),
        (pd.Series(CT, range(1, 25))[::-1], NUMBERED),
        (pd.Series(CT, np.arange(1.0, 25))[::-1], NUMBERED),
        (dict(reversed(list(enumerate(CT)))), DESIGN),
        (pd.Series(CT[::-1], map(str, range(24))), DESIGN.replace(pool_ids=range(23, -1, -1))),
        (
            pd.Series(CT, [f"{row}{column:02}" for row in "AB" for column in range(1, 13)])[::-1],
            DESIGN.replace(layout=ps.Layout.for_pools(24)),
        ),
    ],
)
def test_labels_win_over_position(values, design):
    results = aligned(values, design)
    assert (results, results.findings) == (PLAIN, ())
    assert results._for(design) is results


@pytest.mark.parametrize(
    ("index", "design"),
    [
        (range(24), DESIGN),
        (range(24), NUMBERED),
        (range(24), DESIGN.replace(pool_ids=range(23, -1, -1))),
        (range(23, -1, -1), NUMBERED),
        (range(0, 48, 2), DESIGN),
    ],
)
def test_the_numbers_of_a_tables_rows_are_no_labels(index, design):
    results = aligned(pd.Series(CT, index), design)
    assert (results, results.findings) == (PLAIN, ())


def test_text_that_names_no_pool_leaves_the_order_and_says_so():
    results = aligned(pd.Series(CT, [f"Pool {n}" for n in range(24)]))
    assert results == PLAIN
    assert [finding.code for finding in results.findings] == ["labels-unused"]


@pytest.mark.parametrize(
    ("values", "design", "message"),
    [
        (GROUPED.drop("P7"), DESIGN, "lacking: P7"),
        (GROUPED.rename({"P7": "NTC"}), DESIGN, "lacking: P7; unknown: NTC"),
        ({**GROUPED, "NTC": None}, DESIGN, "unknown: NTC"),
        (GROUPED.rename({"P7": "P8"}), DESIGN, "lacking: P7; repeated: P8"),
        (pd.Series(CT, [f"P{n:02}" for n in range(1, 25)]), DESIGN, "unknown: P01"),
        (pd.Series(CT, range(2, 26)), NUMBERED, "lacking: 1; unknown: 25"),
        ({f"tube {n}": 30 for n in range(24)}, DESIGN, "unknown: tube 0"),
    ],
)
def test_labels_that_match_in_part_are_refused(values, design, message):
    with pytest.raises(ValueError, match=message):
        aligned(values, design)


def test_missing_pools_and_findings_follow_their_labels():
    at = list(GROUPED.index).index("P3")
    flags = pd.Series(np.arange(24) == 2, IDS)
    for missing in (flags, flags.to_dict(), np.arange(24) == at):
        finding = ps.Finding("mine", "check", "Look at P3.", [at])
        results = aligned(GROUPED, missing=missing, cutoff=36, findings=[finding])
        assert results == ps.Results.from_ct(CT, 36, flags.to_numpy())
        assert results.findings[0].pools == (2,)
    with pytest.raises(ValueError, match=r"labels of missing.*lacking: P1\b"):
        ps.Results.from_ct(GROUPED, missing=flags.drop("P1"))
    with pytest.raises(ValueError, match="labelled too"):
        ps.Results.from_ct(CT, missing=flags.to_dict())


def test_labels_count_in_pickles_and_equality():
    labelled = ps.Results.from_ct(GROUPED)
    copy = pickle.loads(pickle.dumps(labelled))
    assert (copy, hash(copy), copy._for(DESIGN)) == (labelled, hash(labelled), PLAIN)
    assert labelled != ps.Results.from_ct(GROUPED.to_numpy())
    for index in (IDS, range(0, 48, 2)):
        assert ps.Results.from_ct(pd.Series(CT, index)) == PLAIN
