"""Opening the pickles that a release recorded."""

import pickle
from pathlib import Path


class _Unpickler(pickle.Unpickler):
    """The record was made on Linux, whose paths Python on Windows refuses to make."""

    def find_class(self, module, name):
        return Path if name == "PosixPath" else super().find_class(module, name)


def load_pickle(path):
    with path.open("rb") as stream:
        return _Unpickler(stream).load()
