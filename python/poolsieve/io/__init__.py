"""Reading and writing designs, results, instrument exports and assays."""

from poolsieve.io._errors import InputError, InputWarning

__all__ = ["InputError", "InputWarning"]
