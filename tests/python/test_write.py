import csv
import io
import os
import stat
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import poolsieve as ps
from poolsieve._write import csv_text, refuse_input, without_apostrophe, write_atomically
from poolsieve.io import InputError

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "calls.csv"
    path.write_bytes(b"old")
    return path


def test_text_is_utf8_with_its_own_line_ends(old):
    write_atomically(old, "µ\r\nb\n")
    assert old.read_bytes() == b"\xc2\xb5\r\nb\n"
    assert list(old.parent.iterdir()) == [old]


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(old, monkeypatch, failure):
    def fail(_):
        raise failure

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(type(failure)):
        write_atomically(old, "new")
    assert old.read_bytes() == b"old"
    assert list(old.parent.iterdir()) == [old]


@posix
def test_a_write_that_the_system_cuts_short_leaves_the_old_file(old):
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        with pytest.raises(OSError, match=r"calls\.csv"):
            write_atomically(old, "x" * 100_000)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert old.read_bytes() == b"old"
    assert list(old.parent.iterdir()) == [old]


@pytest.mark.parametrize("name", ["absent/calls.csv", "folder"])
def test_an_error_names_the_path_that_was_given(tmp_path, name):
    (tmp_path / "folder").mkdir()
    with pytest.raises(OSError, match=r"calls\.csv|folder") as raised:
        write_atomically(tmp_path / name, "new")
    assert raised.value.filename == str(tmp_path / name)
    assert [path.name for path in tmp_path.rglob("*")] == ["folder"]


def test_overwriting_can_be_refused(old):
    with pytest.raises(InputError, match=r"already exists.*overwrite=True"):
        write_atomically(old, "new", overwrite=False)
    assert old.read_bytes() == b"old"


def test_only_a_design_replaces_a_design(tmp_path):
    path, design = tmp_path / "design.json", ps.Design.from_matrix([[1, 1]])
    ps.write_design(ps.Design.from_matrix([[1]]), path)
    ps.write_design(design, path)
    with pytest.raises(InputError, match="is a design file"):
        write_atomically(path, '{"positive": []}')
    assert ps.read_design(path) == design


def test_a_read_only_file_is_kept(old, monkeypatch):
    old.chmod(0o444)
    if os.access(old, os.W_OK):  # The superuser may write anything; stand in for another user.
        monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(PermissionError, match="read-only"):
        write_atomically(old, "new")
    assert old.read_bytes() == b"old"


@posix
def test_links_and_permissions_survive(old):
    old.chmod(0o600)
    link = old.with_name("latest.csv")
    link.symlink_to(old)
    write_atomically(link, "new")
    assert link.is_symlink()
    assert old.read_text() == "new"
    assert stat.S_IMODE(old.stat().st_mode) == 0o600


@posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(pipe, "data")
    assert os.read(reader, 10) == b"data"
    os.close(reader)
    assert pipe.is_fifo()


def test_an_input_is_recognised_under_another_name(old):
    (old.parent / "sub").mkdir()
    with pytest.raises(InputError, match="one of the input files"):
        refuse_input(old.parent / "sub" / ".." / old.name, [old])
    refuse_input(old.with_name("other.csv"), [old])


@pytest.mark.parametrize("cell", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "  =1", "\tx", "\uff1d1+1"])
def test_formulas_become_text(cell):
    assert next(csv.reader([csv_text([[cell]])])) == ["'" + cell]


def test_numbers_and_plain_text_are_untouched():
    row = ["007", "-1.5", "A-1", "O'Neil", "'x", -2, None, 'say "a,b"']
    assert csv_text([row]) == '007,-1.5,A-1,O\'Neil,\'x,-2,,"say ""a,b"""\n'


@settings(max_examples=200)
@given(st.lists(st.text("=+-@'\",; \t\n1aé", max_size=5), min_size=2, max_size=3))
def test_any_text_comes_back_from_csv(row):
    (cells,) = csv.reader(io.StringIO(csv_text([row]), newline=""))
    assert not any(cell.lstrip().startswith(("=", "@")) for cell in cells)
    assert [without_apostrophe(cell) for cell in cells] == row


def test_a_file_that_another_program_holds_gets_advice(tmp_path, monkeypatch):
    def held(*_):
        raise PermissionError(13, "Access is denied")

    path = tmp_path / "calls.csv"
    path.write_text("old")
    monkeypatch.setattr(type(path), "replace", held)
    with pytest.raises(PermissionError, match="open in Excel"):
        write_atomically(path, "new")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]
