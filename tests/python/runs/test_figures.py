"""The charts of the controls."""

import numpy as np
import pytest

from app_driver import tab_on
from poolsieve import lab, runs


def test_a_lot_s_first_cts_set_its_lines_so_that_a_drift_shows(tmp_path):
    workspace = runs.Workspace(tmp_path)
    workspace.add_procedure("Any", lab.Settings(pool_size=2, positive_controls=["H12"]))
    cts = [*np.random.default_rng(0).normal(26, 0.3, 20).round(2), 27.5, 24, 25]
    for at, ct in enumerate(cts):
        run = workspace.start(runs.Upload("rack.csv", f"barcode\nA{at}\nB{at}\n".encode()))
        runs.plan(run, use_layout=True)
        runs.accept_plan(run)
        table = f"well,sample,ct\nA1,P1,Undetermined\nH12,PC,{ct}\nH1,NTC{at},Undetermined\n"
        runs.add_results(run, runs.Upload("run.csv", table.encode()), lot="A" if at < 21 else "B")
    runs.void(run, "a test")
    first, second = runs.control_charts(workspace)
    assert (first.mean, first.sd) == pytest.approx((np.mean(cts[:20]), np.std(cts[:20], ddof=1)))
    assert [point.ct for point in first.points if abs(first.distance(point)) > 3] == [27.5]
    assert (second.lot, len(second.points), second.sd) == ("B", 1, None)
    assert f"{first.points[-1].run} (+" in tab_on(tmp_path).open("figures").text


def test_a_high_and_a_low_control_have_a_chart_each(tmp_path):
    workspace = runs.Workspace(tmp_path)
    workspace.add_procedure("Any", lab.Settings(pool_size=2, positive_controls=["H11", "H12"]))
    run = workspace.start(runs.Upload("rack.csv", b"barcode\nX1\nX2\n"))
    runs.plan(run, use_layout=True)
    runs.accept_plan(run)
    table = b"well,sample,ct\nA1,P1,Undetermined\nH11,PC high,22\nH12,PC low,33\n"
    runs.add_results(run, runs.Upload("run.csv", table))
    charts = {chart.name: chart.points[0].ct for chart in runs.control_charts(workspace)}
    assert charts == {"PC high": 22, "PC low": 33}
