"""The links of a regression, and what each pool says about its linear predictor."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from poolsieve._detection import Floats
from poolsieve.estimation._pools import Pools

_RANGE = {"logit": (-35.0, 24.0), "cloglog": (-35.0, 3.2)}  # Within the pools' own limits.


class NoFit(ValueError):
    """A model that these pools cannot settle. The message says why."""


class Terms(NamedTuple):
    """Each row's log likelihood, its derivative by the predictor, and Fisher's information."""

    log_likelihood: Floats
    score: Floats
    weight: Floats


def to_predictor(link: str, prevalence: float) -> float:
    return float(logit(prevalence) if link == "logit" else np.log(-np.log1p(-prevalence)))


def to_prevalence(link: str, predictor: Floats) -> tuple[Floats, Floats]:
    """With its derivative."""
    predictor = np.clip(predictor, *_RANGE[link])
    if link == "logit":
        prevalence = expit(predictor)
        return prevalence, prevalence * (1 - prevalence)
    rate = np.exp(predictor)
    return -np.expm1(-rate), rate * np.exp(-rate)


def terms(pools: Pools, link: str, predictor: Floats) -> Terms:
    prevalence, slope = to_prevalence(link, predictor)
    at = pools.chances(prevalence)
    return Terms(
        pools.log_likelihood(at), pools.score(at) * slope, pools.information(at) * slope**2
    )
