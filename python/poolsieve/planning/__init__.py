"""Choose a design for what a lab has, and forecast how it will do."""

from poolsieve.planning._plan import plan
from poolsieve.planning._plot import plot_tradeoff
from poolsieve.planning._result import Forecast, Plan

__all__ = ["Forecast", "Plan", "plan", "plot_tradeoff"]
