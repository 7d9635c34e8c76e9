import sys

import pytest

from poolsieve._extras import require


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    assert require("json.decoder", extra="plot").__name__ == "json.decoder"
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[plot\]"'):
        require("matplotlib.figure", extra="plot")
