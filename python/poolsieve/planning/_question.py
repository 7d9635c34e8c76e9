"""From the options of `plan` to a `Problem`, or to an error that names the one at fault."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

from poolsieve import _core
from poolsieve._checks import instance, real_number, whole_number
from poolsieve._detection import past_loads
from poolsieve._errors import named
from poolsieve.assay import Assay
from poolsieve.planning._dilution import Dilution
from poolsieve.planning._problem import Limits, Problem

_DEFAULT_RELATIVE_SENSITIVITY = 0.95


def problem_from(given: Mapping[str, Any]) -> Problem:
    """`given` has the arguments of `plan`, and may have fields of `Problem` under "lab"."""

    def count(name: str) -> int | None:
        return None if given[name] is None else whole_number(named(name), given[name], 1)

    samples = whole_number(named("samples"), given["samples"], 1)
    _core.check_design_size(samples, 1, samples)
    if (readout := given["readout"]) not in ("binary", "ct"):
        raise ValueError(f"{named('readout')} must be 'binary' or 'ct', got {readout!r}")
    if (channels := count("channels")) not in (1, 8, 12, 96):
        raise ValueError(f"{named('channels')} must be 1, 8, 12 or 96, got {channels}")
    lab = given.get("lab", {})
    turned = instance(named("turned"), given["turned"], bool)
    if turned and (channels == 1 or lab.get("by_robot")):
        raise ValueError(
            f"{named('turned')} is only for pipetting by hand with several {named('channels')}"
        )
    problem = Problem(
        samples=samples,
        prevalence=0.0,
        dilution=_dilution(given["assay"], given["load_distribution"], given["ct_cutoff"]),
        readout=readout,
        limits=Limits(
            pools=count("max_pools"),
            pool_size=count("max_pool_size"),
            weight=count("max_weight"),
            transfers=_transfers(given["sample_volume"], given["transfer_volume"]),
        ),
        rounds=whole_number(named("rounds"), given["rounds"], 1),
        confirm=instance(named("confirm"), given["confirm"], bool),
        channels=channels,
        turned=turned,
        costs=_costs(given["test_cost"], given["hour_cost"]),
        **lab,
    )
    return _with_aim(problem.at(_prevalence(given["prevalence"])), given["min_sensitivity"])


def _with_aim(problem: Problem, min_sensitivity: float | None) -> Problem:
    exact = min_sensitivity is None and problem.limits.pools and not problem.costs
    if problem.rounds == 1 and (problem.confirm or not exact):
        raise ValueError(
            f"{named('rounds', 1)} leaves no round for retests or confirmation. Allow 2 rounds, or "
            f"give only {named('max_pools')}, for the best chance of an exact answer in one"
        )
    if exact:
        return problem
    if min_sensitivity is None:
        target = _DEFAULT_RELATIVE_SENSITIVITY * problem.dilution.sensitivity_alone
    elif not 0 < (target := real_number(named("min_sensitivity"), min_sensitivity)) <= 1:
        raise ValueError(
            f"{named('min_sensitivity')} must be above 0 and at most 1, got {target:g}; "
            "write 95 in 100 as 0.95"
        )
    sturdy = min_sensitivity is None and not problem.costs and not problem.confirm
    return dataclasses.replace(problem, min_sensitivity=target, sturdy=sturdy)


def _dilution(assay: Assay | None, loads: Any, cutoff: float | None) -> Dilution:
    assay = Assay() if assay is None else instance("assay", assay, Assay)
    if cutoff is not None and (cutoff := real_number(named("ct_cutoff"), cutoff)) <= 0:
        raise ValueError(f"{named('ct_cutoff')} must be above 0, got {cutoff:g}")
    dilution = Dilution(assay, None if loads is None else past_loads(loads), cutoff)
    if dilution.shares @ dilution.in_pool(1) * (1 - assay.false_negative) < 1e-8:
        raise ValueError(
            f"this assay finds no positive even alone, at an LOD of {assay.lod:g} copies/mL; "
            f"check the LOD, the loads and {named('ct_cutoff')}"
        )
    return dilution


def _prevalence(given: float | Mapping[str, float]) -> float | dict[str, float]:
    def checked(name: str, value: object) -> float:
        if not 0 < (share := real_number(name, value)) < 1:
            raise ValueError(
                f"{name} must be above 0 and below 1, got {share:g}; write 2 in 100 as 0.02"
            )
        return share

    option = named("prevalence")
    if not isinstance(given, Mapping):
        return checked(option, given)
    if not given or not all(isinstance(name, str) and name.strip() for name in given):
        raise ValueError(f"{option} must name each pathogen of a panel, got {given!r:.60}")
    return {name: checked(f"{option} of {name}", each) for name, each in given.items()}


def _transfers(sample_volume: float | None, transfer_volume: float) -> int | None:
    if (each := real_number(named("transfer_volume"), transfer_volume)) <= 0:
        raise ValueError(f"{named('transfer_volume')} must be above 0 uL, got {each:g}")
    if sample_volume is None:
        return None
    if (volume := real_number(named("sample_volume"), sample_volume)) < each:
        raise ValueError(
            f"{named('sample_volume')} is too low: {volume:g} uL is less than one transfer of "
            f"{each:g} uL. The nearest that can be met: {named('sample_volume', each)}"
            + (f", or {named('transfer_volume', volume)}" if volume > 0 else "")
        )
    return int(min(volume / each + 1e-9, 1e9))


def _costs(test_cost: float | None, hour_cost: float | None) -> tuple[float, float] | None:
    if test_cost is None and hour_cost is None:
        return None
    test, hour = named("test_cost"), named("hour_cost")
    if test_cost is None or hour_cost is None:
        raise ValueError(f"give both {test} and {hour}, in the same currency, or neither")
    costs = real_number(test, test_cost), real_number(hour, hour_cost)
    if min(costs) < 0 or max(costs) == 0:
        raise ValueError(f"{test} and {hour} must be 0 or more, and one must be above 0")
    return costs
