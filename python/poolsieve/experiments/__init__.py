"""Simulation studies: sweeps over designs, assays and decoders, and plots of what they find."""

from poolsieve.experiments._plots import plot_scores, plot_success
from poolsieve.experiments._result import SweepResult
from poolsieve.experiments._sweep import sweep
from poolsieve.experiments._trial import Trial

__all__ = ["SweepResult", "Trial", "plot_scores", "plot_success", "sweep"]
