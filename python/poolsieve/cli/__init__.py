"""The `poolsieve` command."""

from poolsieve.cli._app import main

__all__ = ["main"]
