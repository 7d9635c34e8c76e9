"""The C interface answers as Python does. tests/cpp/c_test.cpp has its answers to misuse."""

import ctypes
import dataclasses
import json
import math
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import poolsieve as ps
from c_library import CONSTANTS, Library, listed, struct
from poolsieve.layout import Layout

DESIGN = ps.designs.balanced(samples=200, pools=48, weight=4, seed=1)
RUN = ps.simulate(DESIGN, ps.Assay(), k=4, readout="ct", seed=3)


@pytest.fixture(scope="module")
def c(tmp_path_factory):
    """The shared library that POOLSIEVE_LIBRARY names, or one made from the wheel's static one."""
    path = os.environ.get("POOLSIEVE_LIBRARY")
    if not path:
        static = Path(ps._core.__file__).parent / "lib" / "libpoolsieve.a"
        if not (sys.platform == "linux" and static.exists() and shutil.which("c++")):
            pytest.skip("POOLSIEVE_LIBRARY does not name a shared build of the core")
        path = tmp_path_factory.mktemp("c") / "libpoolsieve.so"
        whole = ["-Wl,--whole-archive", static, "-Wl,--no-whole-archive"]
        subprocess.run(["c++", "-shared", "-pthread", *whole, "-o", path], check=True)
    library = Library(path)
    yield library
    library.close()


def c_design(c, design):
    pools, samples = np.nonzero(design.to_matrix())
    return c.design_from_memberships(design.n_samples, design.n_pools, pools, samples, len(pools))


def c_results(c, results):
    if results.ct is None:
        return c.results_from_binary(results.positive, results.missing, results.n_pools)
    cutoff = results.cutoff or math.nan
    return c.results_from_ct(results.ct, results.missing, results.n_pools, cutoff)


def c_decode(c, design, results, decoder=None, bench=None):
    return c.decode(c_design(c, design), c_results(c, results), decoder, bench)


def c_findings(c, handle):
    c.decoding_summary(handle, summary := struct("summary"))
    findings = [struct("finding") for _ in range(summary.n_findings)]
    for index, finding in enumerate(findings):
        c.decoding_finding(handle, index, finding)
    return findings


def assert_same(c, handle, design, decoding):
    calls = np.zeros(design.n_samples, np.int32)
    c.decoding_calls(handle, calls, len(calls))
    expected = np.full_like(calls, CONSTANTS["NEGATIVE"])
    for call in ("positive", "retest", "not_tested"):
        expected[getattr(decoding, call)] = CONSTANTS[call.upper()]
    np.testing.assert_array_equal(calls, expected)

    for name in ("probabilities", "loads", "scores"):
        c.decoding_values(handle, name.upper(), values := np.zeros(len(calls)), len(calls))
        known = getattr(decoding, name)
        np.testing.assert_allclose(values, math.nan if known is None else known, rtol=1e-9)

    c.decoding_summary(handle, summary := struct("summary"))
    for name in ("support", "unexplained_pools", "overturned"):
        assert listed(summary, name) == list(getattr(decoding, name))
    share = decoding.prevalence
    shares = [share.estimate, share.lower, share.upper] if share else [None] * 3
    np.testing.assert_allclose(
        [summary.prevalence, summary.prevalence_lower, summary.prevalence_upper],
        np.array(shares, float),
    )
    np.testing.assert_allclose(summary.expected_missed, np.array(decoding.expected_missed, float))

    from_files = decoding.results.findings
    ours = [each for each in decoding.findings if each not in from_files or is_cores(each)]
    assert [
        (each.code.decode(), each.severity, listed(each, "pools"), listed(each, "samples"))
        for each in c_findings(c, handle)
    ] == [
        (each.code, CONSTANTS[each.severity.upper()], list(each.pools), list(each.samples))
        for each in ours
    ]


def is_cores(finding):
    return finding.code == "plate-reoriented"


def assert_same_design(c, handle, design):
    sizes = np.zeros((3, 1), ctypes.c_size_t)
    c.design_size(handle, *sizes)
    assert list(sizes.flat) == [design.n_samples, design.n_pools, design.n_memberships]
    memberships = np.zeros((2, design.n_memberships), np.uint32)
    c.design_memberships(handle, *memberships, design.n_memberships)
    np.testing.assert_array_equal(memberships, np.nonzero(design.to_matrix()))


def test_the_forty_real_runs(c, shared_data):
    folder = shared_data / "wetlab" / "gtmap_36x81"
    design = ps.read_design(folder / "design.csv")
    runs = (folder / "runs.jsonl").read_text().splitlines()
    assert len(runs) == 40
    for run in map(json.loads, runs):
        results = ps.Results.from_ct([run["ct"][int(pool[1:]) - 1] for pool in design.pool_ids])
        assert_same(c, c_decode(c, design, results), design, ps.decode(design, results))


@pytest.mark.parametrize("name", ["pbest_48x384_two_carriers", "cleary_6x48"])
def test_the_published_plates(c, shared_data, name):
    design = ps.read_design(shared_data / "wetlab" / name / "design.csv")
    results = ps.read_results(shared_data / "wetlab" / name / "results.csv", design)
    assert_same(c, c_decode(c, design, results), design, ps.decode(design, results))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("balanced", {"pools": 20, "weight": 3, "seed": 2**40}),
        ("constant_weight", {"pools": 20, "weight": 3, "seed": 5}),
        ("bernoulli", {"pools": 20, "p": 0.2, "seed": 5}),
        ("reed_solomon", {"pools": 21, "weight": 3}),
        ("array", {"rows": 4, "columns": 6}),
        ("hypercube", {"side": 4, "dimensions": 3}),
        ("dorfman", {"pool_size": 7}),
    ],
)
def test_every_design(c, name, options):
    handle = getattr(c, f"design_{name}")(60, *options.values())
    assert_same_design(c, handle, getattr(ps.designs, name)(samples=60, **options))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("Score", {"k": 3, "a": 2, "b": 7}),
        ("MaxGap", {"max_k": 9, "a": 2, "b": 7}),
        ("HeuristicMaxGap", {"max_k": 9, "a": 2, "b": 7, "alpha": 0.3, "epsilon": 2}),
        *((name, {"k": k}) for name in ("Comp", "Dd", "Scomp") for k in (None, 2)),
        ("NoisyComp", {"alpha": 0.3}),
        ("NoisyDd", {"alpha": 0.3, "beta": 0.1}),
    ],
)
def test_every_decoder_without_probabilities(c, name, options):
    results = ps.simulate(DESIGN, ps.Assay(false_negative=0.05), k=8, seed=1).results
    make = getattr(c, "decoder" + re.sub("[A-Z]", r"_\g<0>", name).lower())
    handle = c_decode(c, DESIGN, results, make(*(value or 0 for value in options.values())))
    assert_same(
        c, handle, DESIGN, ps.decode(DESIGN, results, getattr(ps.decoders, name)(**options))
    )


@pytest.mark.parametrize(
    ("name", "decoder", "options"),
    [
        ("saffron", "Saffron", {"weight": None, "singleton_only": True}),
        ("saffron", "Saffron", {"weight": 2, "singleton_only": False}),
        ("splitting", "Splitting", {"rounds": 3}),
        ("noisy_splitting", "Splitting", {"repeats": 3, "lookahead": 2, "batches": None}),
    ],
)
def test_the_decoders_that_bring_a_design(c, name, decoder, options):
    design = getattr(ps.designs, name)(samples=128, pools=400, k=2, seed=7, **options)
    make = getattr(c, f"scheme_{name}")
    handle, method = make(128, 400, 2, *(value or 0 for value in options.values()), 7)
    assert_same_design(c, handle, design)
    results = ps.simulate(design, ps.Assay(lod=1), k=2, seed=1).results
    expected = ps.decode(design, results, getattr(ps.decoders, decoder)())
    assert_same(c, c.decode(handle, c_results(c, results), method, None), design, expected)


def test_the_default_decoder_with_every_option(c):
    c.assay_defaults(assay := struct("assay"))
    c.bayes_defaults(options := struct("bayes_options"))
    assert options.positive_threshold == ps.decoders.Bayes().positive_threshold
    assert options.retest_threshold == ps.decoders.Bayes().retest_threshold
    numbers = {name: getattr(assay, name) for name, _ in assay._fields_[1:-1]}
    assert ps.Assay(**numbers) == ps.Assay()

    numbers = {name: 1.02 * value or 0.001 * len(name) for name, value in numbers.items()}
    numbers["false_negative"] = 0.03
    chosen = {"seed": 9, "positive_threshold": 0.9, "retest_threshold": 0.001}
    prevalence = np.linspace(0.01, 0.05, 200)
    assay = struct("assay", **numbers, detection=CONSTANTS["DETECTION_POISSON"])
    method = c.decoder_bayes(struct("bayes_options", **chosen), assay, prevalence, 200)
    decoder = ps.decoders.Bayes(
        assay=ps.Assay(**numbers, detection="poisson"), prevalence=prevalence, **chosen
    )
    results = ps.Results.from_ct(RUN.results.ct, cutoff=37, missing=np.arange(48) == 5)
    assert_same(
        c, c_decode(c, DESIGN, results, method), DESIGN, ps.decode(DESIGN, results, decoder)
    )


def test_retests_exclusions_a_stop_and_names(c):
    first = ps.decode(DESIGN, RUN.results)
    yes, no = first.positive[:2].tolist()
    unsure, clotted, held = sorted(set(range(200)) - {*first.positive, *first.retest})[:3]
    bench = c.bench_new()
    c.bench_add_retest(bench, yes, "POSITIVE", 21.5)
    c.bench_add_retest(bench, no, "NEGATIVE", math.nan)
    c.bench_add_retest(bench, unsure, "RETEST", math.nan)
    c.bench_exclude(bench, clotted)
    stop = struct("finding", code=b"lid-open", message="Süd".encode(), n_samples=1)
    stop.severity, stop.holds = CONSTANTS["STOP"], CONSTANTS["HOLDS_ALL"]
    stop.samples = (ctypes.c_uint32 * 1)(held)
    c.bench_add_finding(bench, stop)
    c.bench_set_names(bench, DESIGN.sample_ids, 200, DESIGN.pool_ids, 48)

    expected = ps.decode(
        DESIGN,
        RUN.results,
        retests=ps.Retests({yes: 21.5, no: False}, inconclusive=[unsure]),
        exclude=[clotted],
        findings=[ps.Finding("lid-open", "stop", "Süd", samples=[held])],
    )
    assert {"lid-open", "retest-inconclusive", "not-tested"} <= {f.code for f in expected.findings}
    handle = c_decode(c, DESIGN, RUN.results, bench=bench)
    assert_same(c, handle, DESIGN, expected)
    theirs = {each.code.decode(): each for each in c_findings(c, handle)}
    assert theirs["lid-open"].holds == CONSTANTS["HOLDS_ALL"]
    for finding in expected.findings:
        if not finding.pools:  # Python adds the pools' wells.
            assert theirs[finding.code].message.decode() == finding.message


@pytest.mark.parametrize("accept", [[], ["pool-left-unexplained"]])
def test_rounds_controls_and_plates_of_retests(c, accept):
    first = ps.designs.dorfman(samples=40, pool_size=10)
    results = ps.Results.from_ct([25, 22, 28, math.nan], control_ct=[26, 26, 26, 39.0])
    second = ps.designs.array(samples=10, rows=2, columns=5)
    later = ps.Results.from_ct([24, *[math.nan] * 3, 22.7, math.nan, math.nan])
    plates = [dict.fromkeys(range(10, 20), math.nan), {10: math.nan, 20: 41.0, 21: 24.5}]
    expected = ps.decode(
        first,
        results,
        rounds=[(second.replace(sample_ids=first.sample_ids[:10]), later)],
        retests=[ps.Retests(plate, cutoff=40) for plate in plates],
        confirm=True,
        accept=accept,
        assay=ps.Assay(),
    )
    assert (expected.positive.tolist(), 2 in expected.retest) == ([21], True)
    assert (11 in expected.retest) == (not accept)

    bench = c.bench_new()
    c.bench_add_round(bench, c_design(c, second), np.arange(10), 10, c_results(c, later), None)
    for plate in plates:
        c.bench_start_retest_plate(bench, 40)
        for sample, ct in plate.items():
            c.bench_add_retest(bench, sample, "NEGATIVE" if math.isnan(ct) else "POSITIVE", ct)
    c.bench_set_confirm(bench, 1)
    for code in accept:
        c.bench_accept(bench, code.encode())
    c.assay_defaults(assay := struct("assay"))
    c.bench_set_assay(bench, assay)
    controlled = c.results_with_controls(c_results(c, results), results.control_ct, 4, None, 0)
    handle = c.decode(c_design(c, first), controlled, None, bench)
    assert_same(c, handle, first, expected)
    c.decoding_values(handle, "MEASURED_CT", measured := np.zeros(40), 40)
    np.testing.assert_array_equal(measured, expected.measured_ct)
    c.decoding_basis(handle, basis := np.zeros(40, np.int32), 40)
    assert np.flatnonzero(basis == CONSTANTS["ALONE"]).tolist() == expected.tested_alone.tolist()
    c.decoding_finding_round(handle, 0, number := np.ones(1, np.uint32))
    assert number[0] == 0


def test_a_plate_that_was_read_rotated(c):
    layout = Layout.for_pools(96, plate_size=96)
    layout = dataclasses.replace(layout, pool_wells=layout.pool_wells[5:] + layout.pool_wells[:5])
    design = ps.designs.balanced(samples=400, pools=96, weight=4, seed=1).replace(layout=layout)
    true = ps.simulate(design, ps.Assay(), k=4, readout="ct", seed=3).results
    read = ps.Results.from_ct(np.roll(np.roll(true.ct, 5)[::-1], -5))

    def bench():
        wells = [(0, well.row, well.column) for well in layout.pool_wells]
        c.bench_set_wells(made := c.bench_new(), 8, 12, wells, 96, None, 0)
        return made

    as_read, expected = c_decode(c, design, read, bench=bench()), ps.decode(design, read)
    assert_same(c, as_read, design, expected)

    weak = ps.Results.from_ct(np.where(read.ct > np.nanmin(read.ct) + 1, np.nan, read.ct))
    c.bench_suspect(warned := bench(), as_read)
    mishaps = [each for each in expected.findings if each.code == "plate-rotated"]
    expected = ps.decode(design, weak, findings=mishaps)
    assert_same(c, c_decode(c, design, weak, bench=warned), design, expected)

    handle = c_design(c, design)
    results = c.reorient(handle, c_results(c, read), turned := bench(), "ROTATED")
    expected = ps.decode(design, read, reorient="rotated")
    assert list(expected.positive) == list(ps.decode(design, true).positive)
    assert_same(c, c.decode(handle, results, None, turned), design, expected)
