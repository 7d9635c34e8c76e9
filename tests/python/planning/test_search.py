import poolsieve as ps
from poolsieve._parallel import Workers
from poolsieve.planning._dilution import Dilution
from poolsieve.planning._evidence import Runner
from poolsieve.planning._problem import Problem
from poolsieve.planning._search import Search, Shape


def step_down_from(shape, aim):
    dilution = Dilution(ps.Assay(), None, None)
    problem = Problem(samples=200, prevalence=0.01, dilution=dilution, min_sensitivity=aim)
    with Workers(1) as workers:
        search = Search(problem, ps.decoders.Bayes(), Runner(workers, lambda *_: None), 20, (1,))
        search._prepare(shape)
        search._simulate([shape], 20)
    return search._step_down([])


def test_a_leader_with_sensitivity_to_spare_meets_a_clearly_cheaper_design():
    cheaper = step_down_from(Shape(60, 3), 0.85)
    assert cheaper.weight == 3
    assert 50 < cheaper.pools < 0.96 * 61


def test_no_cheaper_design_is_tried_while_the_aim_is_missed():
    assert step_down_from(Shape(60, 3), 0.999) is None
