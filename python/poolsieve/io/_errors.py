"""The path under which the first release pickled these."""

from poolsieve._errors import InputError, InputWarning

__all__ = ["InputError", "InputWarning"]
