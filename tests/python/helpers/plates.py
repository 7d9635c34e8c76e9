"""Small designs on plates, for the tests of worklists and reports."""

import numpy as np

import poolsieve as ps
from poolsieve.layout import Layout, Well, well_names

AWKWARD = [
    "<script>alert(1)</script>",
    '"><img src=x onerror=alert(1)>',
    "=1+1",
    '"""); raise SystemExit #',
    "it's {a} {{ 7*7 }} \\",
    "[bold]é漢,字;[/bold]",
]


def wells(prefix, count, *, plate_size=96, per_plate=None):
    """`count` wells on plates prefix1, prefix2, ..., spread to reach the far corner of each."""
    names = well_names(plate_size)
    per_plate = per_plate or plate_size
    names = [names[round(at)] for at in np.linspace(plate_size - 1, 0, per_plate)][::-1]
    return tuple(Well(f"{prefix}{j // per_plate + 1}", names[j % per_plate]) for j in range(count))


def on_plates(design, *, sizes=(96, 96), per_plate=(None, None), volumes=None):
    """`design` with wells; the pairs are for the sample plates and then the pool plates."""
    layout = Layout(
        pool_wells=wells("Pools", design.n_pools, plate_size=sizes[1], per_plate=per_plate[1]),
        plate_size=sizes[1],
        sample_wells=wells("Rack", design.n_samples, plate_size=sizes[0], per_plate=per_plate[0]),
        sample_plate_size=sizes[0],
        sample_volumes=volumes,
    )
    return design.replace(layout=layout)


def random_design(samples, pools, weight, **places):
    design = ps.designs.constant_weight(samples=samples, pools=pools, weight=weight, seed=1)
    return on_plates(design, **places)


def awkward_design(plate="<b>\"Rack\\ {0}' é"):
    """Six samples, each alone in a pool, with ids that mean something in some language."""
    design = ps.Design.from_matrix(np.eye(6, dtype=int), sample_ids=AWKWARD, pool_ids=AWKWARD[::-1])
    sample_wells = [Well(plate, name) for name in well_names(96)[:6]]
    return design.replace(layout=Layout(wells("Pools", 6), 96, sample_wells=sample_wells))


def rebuilt_matrix(design, moves):
    """How often each sample enters each pool, from ((plate, well), (plate, well)) moves alone."""
    samples = {(well.plate, well.name): j for j, well in enumerate(design.layout.sample_wells)}
    pools = {(well.plate, well.name): i for i, well in enumerate(design.layout.pool_wells)}
    matrix = np.zeros((design.n_pools, design.n_samples), dtype=int)
    for source, destination in moves:
        matrix[pools[destination], samples[source]] += 1
    return matrix
