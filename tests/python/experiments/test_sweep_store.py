import functools
import json
import shutil

import numpy as np
import pytest

import poolsieve as ps
from paths import DATA
from sweeping import counts

SMALL = {"kind": "bernoulli", "samples": 200, "pools": [30, 50], "p": 0.15}
run_sweep = functools.partial(
    ps.sweep, designs=SMALL, decoders=["score", "comp"], k=3, trials=30, workers=1, progress=False
)


@pytest.fixture
def store(tmp_path):
    return tmp_path / "trials.jsonl"


def resumed(store, **change):
    """The result, and how many trials the store gave."""
    steps = []
    result = run_sweep(store=store, progress=lambda done, total: steps.append(done), **change)
    return result, steps[0]


def test_ctrl_c_keeps_the_finished_trials(store):
    kept = []

    def interrupt(done, total):
        if done > 5:
            kept.append(done)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_sweep(store=store, progress=interrupt)
    result, stored = resumed(store)
    assert stored == kept[0] < 60
    assert counts(result) == counts(run_sweep())


def test_trials_can_be_added_and_fewer_read(store):
    first = run_sweep(store=store, trials=10)
    more, stored = resumed(store)
    assert (stored, counts(more)) == (20, counts(run_sweep()))
    assert run_sweep(store=store, trials=10) == first


def test_a_file_cut_anywhere_after_its_header_resumes(store):
    expected = counts(run_sweep(store=store))
    whole = store.read_bytes()
    for length in np.linspace(whole.index(b"\n"), len(whole) - 1, 9).astype(int):
        store.write_bytes(whole[:length])
        assert counts(run_sweep(store=store)) == expected
        assert resumed(store)[1] == 60


def test_an_altered_line_is_not_believed(store):
    expected = counts(run_sweep(store=store))
    header, first, *rest = store.read_text().splitlines()
    altered = json.loads(first)
    altered["rows"][0][0][6] += 1
    store.write_text("\n".join([header, json.dumps(altered), *rest, *rest]))
    with pytest.warns(RuntimeWarning, match="line 2: is damaged"):
        assert counts(run_sweep(store=store)) == expected


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 1}, "seed was 0 and is now 1"),
        ({"k": 4}, "k was 3 and is now 4"),
        ({"assay": {"lod": 7}}, "lod was 100"),
        ({"readout": "ct"}, "readout was 'binary'"),
        ({"fresh_design": False}, "fresh_design"),
        ({"load_distribution": [1e5]}, "load_distribution"),
        ({"designs": {**SMALL, "p": 0.1}}, "p was 0.15"),
        ({"designs": {**SMALL, "pools": 30}}, "number of designs was 2"),
        ({"decoders": [{"kind": "score", "b": 2}, "comp"]}, "b was None and is now 2"),
        ({"decoders": ["score", "dd"]}, "was 'Comp' and is now 'Dd'"),
    ],
)
def test_other_settings_are_refused_and_nothing_is_lost(store, change, message):
    run_sweep(store=store, trials=2)
    before = store.read_bytes()
    with pytest.raises(ValueError, match=f"another sweep.*{message}"):
        run_sweep(store=store, **change)
    assert store.read_bytes() == before


def first(count):
    return lambda design, results: range(count)


def defined(source):
    names = {"__name__": "notebook"}
    exec(source, names)
    return names["mine"]


HELPED = "N = {}\ndef helper(): return range(N + {})\ndef mine(design, results): return helper()"
CLASS = """
class Mine:
    def __init__(self, n): self.n = n
    def decode(self, design, results): return range(self.n + {})
mine = Mine({})"""


@pytest.mark.parametrize(
    ("role", "make"),
    [
        ("decoders", first),
        ("decoders", lambda n: functools.partial(lambda design, results, some: some, some=[n])),
        ("decoders", lambda n: defined(HELPED.format(n, 1))),
        ("decoders", lambda n: defined(HELPED.format(1, n))),
        ("decoders", lambda n: defined(CLASS.format(n, 1))),
        ("decoders", lambda n: defined(CLASS.format(1, n))),
        ("decoders", lambda n: ps.decoders.Bayes(assay=ps.Assay(lod=n))),
        ("designs", lambda n: ps.designs.bernoulli(samples=50, pools=20, p=0.2, seed=n)),
    ],
)
def test_a_users_objects_are_known_by_their_code_and_values(store, role, make):
    run_sweep(store=store, trials=1, **{role: make(1)})
    assert resumed(store, trials=1, **{role: make(1)})[1] > 0
    with pytest.raises(ValueError, match="another sweep"):
        run_sweep(store=store, trials=1, **{role: make(2)})


def test_a_changed_list_may_be_a_cache_so_it_only_warns(store):
    calls = []

    def counting(design, results):
        calls.append(1)
        return []

    run_sweep(store=store, decoders=counting)
    with pytest.warns(RuntimeWarning, match="list or dict"):
        run_sweep(store=store, decoders=counting)
    assert len(calls) == 60


def test_a_store_of_another_release_warns(store, monkeypatch):
    run_sweep(store=store, trials=1)
    monkeypatch.setattr(ps, "__version__", "99")
    with pytest.warns(RuntimeWarning, match="started by poolsieve"):
        run_sweep(store=store, trials=1)


def test_a_sweep_that_fails_at_once_leaves_no_store(store):
    with pytest.raises(ValueError, match="pools must"):
        run_sweep(store=store, designs={**SMALL, "pools": [30, -1]})
    assert not store.exists()


def test_other_files_and_newer_formats_are_refused(store):
    for text, message in [
        ("pool,ct\n", "not a sweep's store"),
        ('{"format": "poolsieve-sweep", "format_version": 2}\n', "upgrade"),
    ]:
        store.write_text(text)
        with pytest.raises(ValueError, match=message):
            run_sweep(store=store)
        assert store.read_text() == text


@pytest.mark.filterwarnings("ignore:.*started by poolsieve")
def test_a_version_1_store_is_still_read(store):
    shutil.copy(DATA / "sweep_v1.trials.jsonl", store)
    result, stored = resumed(store, trials=4)
    assert stored == 8
    assert [row["true_positives"] for row in result] == [9, 11, 11, 11]
