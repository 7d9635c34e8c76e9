"""What the plan's page shows."""

import time

from app_driver import set_up, sheet
from poolsieve import lab


def planned(tab, folder, **settings):
    set_up(folder, **settings)
    tab.send("start", ("rack.csv", sheet())).step("plan").send("plan")
    deadline = time.monotonic() + 60
    while "Making the plan" in tab.text and time.monotonic() < deadline:
        time.sleep(0.05)
        tab.step("plan")
    return tab.text


def test_the_page_has_every_scheme_with_its_hours_and_cost(tab, folder):
    options = {"channels": 8, "test_cost": 4, "hour_cost": 30, "max_weight": 1}
    text = planned(tab, folder, **options)
    plan = lab.plan(samples=96, prevalence=0.02, **options).plan
    assert "Plain pools of 6 (this plan)" in text
    for each in (plan, *plan.alternatives):
        assert f"{each.sensitivity:.1%}" in text
        assert f"{each.cost:,.2f}" in text
    assert "12 strokes" in text


def test_the_page_says_when_pooling_does_not_pay(tab, folder):
    text = planned(tab, folder, prevalence=0.4, max_weight=1)
    assert "Pooling does not pay" in text
    assert "Each sample alone (this plan)" in text
