import functools
import json
import shutil
import threading
import zlib

import pandas as pd
import pytest

import poolsieve as ps
from paths import DATA
from poolsieve.decoders._revision import BAYES_REVISION as NOW
from sweeping import counts

pytestmark = pytest.mark.filterwarnings("ignore:.*started by poolsieve")

ASSAY = ps.Assay(lod=50)
BAYES = ps.decoders.Bayes(assay=ASSAY)
run_sweep = functools.partial(
    ps.sweep,
    designs={"kind": "balanced", "samples": 40, "pools": [16, 20], "weight": 3},
    decoders=["scomp", BAYES],
    assay=ASSAY,
    k=2,
    readout="ct",
    trials=4,
    workers=1,
    progress=False,
)
own_sweep = functools.partial(
    run_sweep, designs={"kind": "constant-weight", "samples": 40, "pools": [16, 20], "weight": 3}
)


@pytest.fixture
def released(tmp_path):
    """What the first release stored for `run_sweep()`."""
    return shutil.copy(DATA / "sweep_v1_bayes.trials.jsonl", tmp_path / "trials.jsonl")


def revisions(result):
    return [row["bayes_revision"] for row in result]


def as_first_release(store):
    """Rewrite a store in that release's format, with a count that no decoder gave."""
    header, *lines = store.read_text().splitlines()
    for at, line in enumerate(map(json.loads, lines)):
        rows = [[[*row[:-2], 1000, row[-1]]] for [row] in line.get("rows") or line["revised_rows"]]
        content = {"design": line["design"], "trials": line["trials"], "rows": rows}
        checksum = zlib.crc32(json.dumps(content, sort_keys=True).encode())
        lines[at] = json.dumps({**content, "crc": checksum})
    store.write_text("\n".join([header, *lines, ""]))


def test_a_finished_store_gives_the_old_counts_and_says_so(released):
    before = released.read_bytes()
    with pytest.warns(RuntimeWarning, match="counts of revision 1"):
        assert revisions(run_sweep(store=released)) == [0, 1, 0, 1]
    assert released.read_bytes() == before


def test_more_trials_run_the_old_ones_again_and_lose_nothing(released, recwarn):
    before = released.read_bytes()
    with pytest.warns(RuntimeWarning, match="8 of its trials run again"):
        more = run_sweep(store=released, trials=5)
    assert counts(more) == counts(run_sweep(trials=5))
    assert revisions(more) == [0, NOW, 0, NOW]
    after = released.read_bytes()
    assert after.startswith(before)
    assert b'"rows"' not in after[len(before) :]  # The first release reads only those.

    recwarn.clear()
    assert run_sweep(store=released, trials=5) == more
    assert released.read_bytes() == after
    assert not [each for each in recwarn if "another Bayes" in str(each.message)]


def test_the_model_of_detection_is_a_setting(released):
    with pytest.raises(ValueError, match="detection was None and is now 'poisson'"):
        run_sweep(store=released, assay=ps.Assay(lod=50, detection="poisson"))


class Tuned(ps.decoders.Bayes):
    pass


def in_a_thread(design, results):
    answers = []
    thread = threading.Thread(target=lambda: answers.append(BAYES.decode(design, results)))
    thread.start()
    thread.join()
    return answers[0]


@pytest.mark.parametrize(
    "decoder",
    [
        lambda design, results: ps.decode(design, results).support,
        lambda design, results: ps.decode(design, results) if design.n_pools > 16 else [],
        BAYES.decode,
        Tuned(),
        in_a_thread,
    ],
)
def test_old_counts_of_a_decoder_that_wraps_bayes_are_not_added_to(tmp_path, decoder):
    store = tmp_path / "trials.jsonl"
    own_sweep(store=store, decoders=decoder, trials=2)
    as_first_release(store)
    assert own_sweep(store=store, decoders=decoder, trials=2)[1]["false_positives"] > 1000
    with pytest.warns(RuntimeWarning, match="run again"):
        more = own_sweep(store=store, decoders=decoder)
    assert counts(more) == counts(own_sweep(decoders=decoder))
    assert revisions(more)[1] == NOW


def test_old_counts_of_a_decoder_that_runs_no_bayes_are_kept(tmp_path):
    store, decoder = tmp_path / "trials.jsonl", lambda design, results: [0]
    own_sweep(store=store, decoders=decoder, trials=2)
    as_first_release(store)
    assert all(row["false_positives"] > 1000 for row in own_sweep(store=store, decoders=decoder))


@pytest.mark.filterwarnings("ignore:.*another Bayes")
def test_merged_results_draw_a_line_for_each_revision(released):
    merged = pd.concat(map(pd.DataFrame, (run_sweep(store=released), run_sweep())))
    labels = ps.experiments.plot_success(merged).get_legend_handles_labels()[1]
    assert labels[:3] == ["scomp", "bayes, bayes_revision = 1", f"bayes, bayes_revision = {NOW}"]


def test_a_sweep_over_the_models_of_detection_has_a_ceiling_for_each():
    assay = {"detection": ["threshold", "poisson"], "load_mean": 3, "load_sd": 0.5}
    design = ps.designs.balanced(samples=40, pools=16, weight=3, seed=1)
    for row in run_sweep(designs=design, decoders="comp", assay=assay, k=1, trials=300):
        ceiling = ps.bounds.ceiling(
            design, ps.Assay(**{**assay, "detection": row["detection"]}), k=1
        )
        assert row["ceiling"] == pytest.approx(ceiling, abs=0.01)
        assert row["all_visible"] == pytest.approx(ceiling, abs=0.07)
