"""The C interface through ctypes, with each signature, struct and constant read from its header."""

import ctypes
import re

import numpy as np

from paths import ROOT

HEADER = re.sub(r"//.*", "", (ROOT / "cpp/include/poolsieve/poolsieve.h").read_text())
CONSTANTS = {name: int(value) for name, value in re.findall(r"POOLSIEVE_(\w+) = (\d+)", HEADER)}
SCALARS = {
    "size_t": ctypes.c_size_t,
    "double": ctypes.c_double,
    "uint8_t": ctypes.c_uint8,
    "int32_t": ctypes.c_int32,
    "uint32_t": ctypes.c_uint32,
    "int64_t": ctypes.c_int64,
    "uint64_t": ctypes.c_uint64,
}
ARRAYS = SCALARS | {"poolsieve_well": ctypes.c_uint32}


def declared(text, separator):
    """The types, without const, and the names."""
    pairs = (re.sub(r"\bconst\b", "", each).rsplit(None, 1) for each in text.split(separator)[:-1])
    return [("".join(kind.split()), name) for kind, name in pairs]


def struct(name, **values):
    [body] = re.findall(rf"struct poolsieve_{name} {{(.*?)}}", HEADER, re.DOTALL)
    types = SCALARS | {"char*": ctypes.c_char_p, "uint32_t*": ctypes.POINTER(ctypes.c_uint32)}
    fields = [(field, types[kind]) for kind, field in declared(body, ";")]
    made = type(name, (ctypes.Structure,), {"_fields_": fields})(**values)
    made.size = ctypes.sizeof(made)
    return made


def listed(record, name):
    return getattr(record, name)[: getattr(record, f"n_{name}")]


class Library:
    """`library.name(...)` calls poolsieve_name, and returns the handles that it makes."""

    def __init__(self, path):
        self._library = ctypes.CDLL(str(path))
        self._handles = []

    def close(self):
        for handle in self._handles:
            self._library.poolsieve_free(handle)

    def __getattr__(self, name):
        [parameters] = re.findall(rf"poolsieve_{name}\((.*?)\);", HEADER, re.DOTALL)
        kinds = [kind for kind, _ in declared(parameters, ",")]  # All but the error.

        def call(*arguments):
            made = [ctypes.c_void_p() for _ in kinds[len(arguments) :]]
            error = ctypes.create_string_buffer(512)
            given = map(converted, kinds, arguments)
            function = getattr(self._library, f"poolsieve_{name}")
            if function(*given, *map(ctypes.byref, made), error) != CONSTANTS["OK"]:
                raise ValueError(error.value.decode())
            self._handles += made
            return made[0] if len(made) == 1 else made

        return call


def converted(kind, value):
    if value is None or isinstance(value, ctypes.c_void_p | bytes):
        return value
    if kind in SCALARS:
        return SCALARS[kind](CONSTANTS[value] if isinstance(value, str) else value)
    if isinstance(value, ctypes.Structure):
        return ctypes.byref(value)
    if kind == "char**":
        return (ctypes.c_char_p * len(value))(*(each.encode() for each in value))
    array = np.ascontiguousarray(value, ARRAYS[kind.removesuffix("*")])
    return array.ctypes.data_as(ctypes.c_void_p)
