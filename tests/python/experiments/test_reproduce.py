import matplotlib.image
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import poolsieve as ps
from command_line import run
from poolsieve.experiments import plot_scores, plot_success


def test_a_small_reproduction(tmp_path):
    ran = run("reproduce", "--out", tmp_path, "--trials", 2, "--workers", 1)
    pictures = sorted(tmp_path.glob("*.png"))
    assert [picture.name[:8] for picture in pictures] == [f"figure-{n}" for n in range(1, 8)]
    assert all(matplotlib.image.imread(picture).std() > 0.05 for picture in pictures)
    by_k, rivals, by_p, by_lod, blind, scores, by_b = (
        pd.read_csv(picture.with_suffix(".csv")) for picture in pictures
    )
    assert set(by_k.k) == set(blind.k) == set(scores.k) == {5, 10, 15, 20}
    assert set(1 / by_p.p) == {16, 32, 64, 128, 256}
    assert set(by_b.decoder_b) == {0.1, 0.5, 1, 5, 10}
    assert (rivals.pools_used <= rivals.pools).all()
    assert by_k[by_k.pools == 50].recall.mean() < 0.5 < 0.9 < by_k[by_k.pools == 5000].recall.mean()
    assert by_lod[by_lod.pools == 5000].groupby("lod").ceiling.mean().tolist() == pytest.approx(
        [0.91, 0.69, 0.43, 0.32], abs=0.02
    )
    assert scores[scores["rank"] <= scores.k].positive.mean() > 0.9

    claims = pd.read_csv(tmp_path / "claims.csv").set_index("claim")
    plateau = by_lod[(by_lod.pools >= 2000) & (by_lod.lod == 100)].groupby("decoder").success.mean()
    lead = claims.ours["Score over SCOMP on the plateau, LOD 100"]
    assert lead == pytest.approx(100 * (plateau["score"] - plateau["scomp"]), abs=0.001)
    assert all(claim in ran.out for claim in claims.index)

    table = pictures[1].with_suffix(".csv").read_text()
    run("reproduce", "--out", tmp_path, "--trials", 2, "--figure", 2)
    assert pictures[1].with_suffix(".csv").read_text() == table  # Even the times: nothing ran.


@pytest.mark.parametrize(
    ("options", "message"),
    [(("--figure", 8), "no figure 8"), (("--quick", "--trials", 3), "leave")],
)
def test_bad_options(tmp_path, options, message):
    assert message in run("reproduce", "--out", tmp_path, *options, expect=2).err


@pytest.mark.parametrize("as_table", [list, pd.DataFrame])
def test_the_success_curve(as_table):
    result = ps.sweep(
        designs={"kind": "bernoulli", "samples": 100, "pools": [60, 20], "p": 0.2},
        decoders=["comp", {"kind": "score", "b": [1, 10]}],
        k=2,
        trials=20,
    )
    ax = plot_success(as_table(result), metric="exact_recovery", ax=Figure().subplots())
    lines = {line.get_label(): line.get_xydata().tolist() for line in ax.lines}
    assert list(lines) == ["comp", "score, b = 1", "score, b = 10", "dilution ceiling"]
    rows = result.select(decoder_b=1)[::-1]
    assert lines["score, b = 1"] == [[row["pools"], row["exact_recovery"]] for row in rows]
    assert lines["dilution ceiling"] == [[row["pools"], row["ceiling"]] for row in rows]
    with pytest.raises(ValueError, match="x must"):
        plot_success(result, x="decoder")


def test_designs_at_different_pools_get_lines_of_their_own():
    designs = [
        {"kind": "bernoulli", "samples": 100, "pools": [30, 50], "p": 0.2},
        {"kind": "bernoulli", "samples": 100, "pools": [40, 60], "p": 0.1},
        {"kind": "dorfman", "samples": 100, "pool_size": [4, 5]},
    ]
    result = ps.sweep(designs=designs, decoders="comp", k=2, trials=2)
    ax = plot_success(result, metric="recall", ax=Figure().subplots())
    assert {line.get_label(): line.get_xdata().tolist() for line in ax.lines} == {
        "bernoulli, p = 0.2": [30, 50],
        "bernoulli, p = 0.1": [40, 60],
        "dorfman": [20, 25],
    }


def test_the_sorted_scores():
    ax = plot_scores(np.array([1, 9, -3, 5, 7]), [1, 3], top=4, ax=Figure().subplots())
    dots, stars = (points.get_offsets().tolist() for points in ax.collections)
    assert (stars, dots) == ([[1, 9], [3, 5]], [[2, 7], [4, 1]])
    with pytest.raises(ValueError, match="support must"):
        plot_scores([1, 2], [2])
