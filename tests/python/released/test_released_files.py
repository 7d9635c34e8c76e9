"""Promise 2: what a release stored opens whole, and what programs read only gains fields."""

import csv
import io
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import poolsieve as ps
from command_line import run
from pickles import load_pickle
from poolsieve.io import worklists
from surface import losses, opened, values

# A better model may change these figures, and a sentence may be reworded.
ESTIMATES = ("probability", "estimated_ct", "expected_missed")


def stored(name):
    return json.loads(Path(name).read_text(encoding="utf-8"))


def unpickled(name):
    return load_pickle(Path("pickles", f"{name}.pickle"))


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_designs_assays_and_settings_open_whole(release):
    released = stored("files.json")
    assert list(losses(released, values({name: opened(name) for name in released}))) == []


def test_a_design_keeps_its_fingerprint_and_its_seed(release):
    design = ps.read_design("design.json")
    worklist = worklists.make_worklist(design, volume=12)
    assert worklist.fingerprint == stored("pickles.json")["Worklist"]["fingerprint"]
    options = dict(design.origin)
    remade = getattr(ps.designs, options.pop("kind"))(**options)
    assert np.array_equal(remade.to_matrix(), design.to_matrix())


def test_every_pickle_opens_whole_and_pickles_again(release):
    for name, released in stored("pickles.json").items():
        thing = unpickled(name)
        assert list(losses(released, values(thing), name)) == []
        assert values(pickle.loads(pickle.dumps(thing))) == values(thing)
        assert repr(thing)


def test_pickled_decoders_decode(release):
    design, results = unpickled("Design"), unpickled("Results")
    for name, support in stored("runs.json")["supports"].items():
        assert ps.decode(design, results, unpickled(name)).support.tolist() == support, name
    for name in ("Saffron", "Splitting"):
        own = unpickled(f"Design-for-{name}")
        plate = ps.Results.from_binary(own.to_matrix()[:, 11])
        assert ps.decode(own, plate, unpickled(name)).support.tolist() == [11]


def test_other_pickled_objects_still_do_their_work(release):
    design, results = unpickled("Design"), unpickled("Results")
    assert unpickled("Assay") == ps.read_assay("assay.toml")
    assert hash(unpickled("Bayes-by-default")) == hash(ps.decoders.Bayes())
    assert len(ps.simulate(design, unpickled("Assay"), k=3, readout="ct").support) == 3

    ps.report.write_report("report.html", design, results, unpickled("Decoding"))
    page = Path("report.html").read_text(encoding="utf-8")
    assert all(design.sample_ids[j] in page for j in stored("runs.json")["supports"]["Bayes"])

    worklists.write_csv(unpickled("Worklist"), "transfers.csv")
    assert len(rows_of(Path("transfers.csv").read_text(encoding="utf-8"))) == design.n_memberships

    sweep = unpickled("SweepResult")
    assert len(sweep.failures(0)) == sweep[0]["trials"] - sweep[0]["exact_recoveries"]
    assert sweep.replay(0, 1).design == unpickled("Trial").design


@pytest.mark.filterwarnings("ignore:.*it was started by")
def test_a_sweep_resumes_from_its_store(release):
    store, released = Path("sweep.trials.jsonl"), rows_of(Path("sweep.csv").read_text())
    before = store.read_bytes()
    resume = ("sweep", "sweep.toml", "--workers", 1)

    today = rows_of(run(*resume).out)
    assert store.read_bytes() == before
    assert list(losses(numbers_of(released), numbers_of(today))) == []  # The seconds too.

    more = int(released[0]["trials"]) + 1
    assert {row["trials"] for row in rows_of(run(*resume, "--trials", more).out)} == {str(more)}
    assert store.read_bytes().startswith(before)


def numbers_of(rows):
    def read(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    return [{name: read(cell) for name, cell in row.items()} for row in rows]


def settled(value, key=None):
    """`value`, with only the type of each estimate and of the warnings."""
    if key == "warnings":
        return isinstance(value, list) and all(isinstance(each, str) for each in value)
    if key in ESTIMATES:
        return type(value).__name__
    if isinstance(value, dict):
        return {name: settled(each, name) for name, each in value.items()}
    return [settled(each) for each in value] if isinstance(value, list) else value


def test_decode_only_gains_keys_and_last_columns(release):
    for name, line in stored("runs.json")["outputs"].items():
        texts = Path(name).read_text(encoding="utf-8"), run(*line.split()).out
        if name.endswith(".json"):
            released, today = map(json.loads, texts)
        else:
            released, today = (numbers_of(rows_of(text)) for text in texts)
            assert list(today[0])[: len(released[0])] == list(released[0])
        assert list(losses(settled(released), settled(today), name)) == []


def test_the_comparison_sees_a_lost_or_changed_value():
    released = {"a": [1.0, {"b": "x"}], "c": None}
    assert list(losses(released, {**released, "new": 1})) == []
    assert list(losses(released, {"a": [1.001, {}]})) == [
        ".a[0] was 1.0 and is 1.001",
        ".a[1].b is gone",
        ".c is gone",
    ]
