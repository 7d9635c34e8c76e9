import pytest

import poolsieve as ps
from poolsieve.io._assay_file import assay_text


@pytest.mark.parametrize(("detection", "version"), [("threshold", 1), ("poisson", 2)])
def test_an_assay_comes_back_under_the_oldest_version_that_holds_it(tmp_path, detection, version):
    assay = ps.Assay(lod=1 / 3, false_positive=1e-5, detection=detection)
    text = assay_text(assay, {"lod": "a\nload_sd = 9"}, ["b\rct_sd = 9\x00"])
    (tmp_path / "a.toml").write_text(text)
    assert ps.read_assay(tmp_path / "a.toml") == assay
    assert f"format_version = {version}\n" in text


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('detection = "digital"', "'threshold' or 'poisson'"),
        ("format_version = 3", "newer"),
        ('format_version = "1"', "without quotes"),
    ],
)
def test_bad_settings_are_named(tmp_path, line, message):
    (tmp_path / "a.toml").write_text(line)
    with pytest.raises(ps.io.InputError, match=message):
        ps.read_assay(tmp_path / "a.toml")
