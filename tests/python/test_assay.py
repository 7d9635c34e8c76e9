import dataclasses
import math
import pickle

import pytest

import poolsieve as ps


def test_ct_and_load_follow_the_standard_curve():
    assay = ps.Assay(lod=10, ct_at_lod=40, ct_slope=3)
    assert assay.ct_of([10, 1000, 0]).tolist() == [40, 34, math.inf]
    assert assay.load_of(34) == pytest.approx(1000)
    assert pickle.loads(pickle.dumps(assay)) == assay


@pytest.mark.parametrize("name", [field.name for field in dataclasses.fields(ps.Assay)])
@pytest.mark.parametrize("value", [-50, math.nan, math.inf, "1", None])
def test_each_bad_field_is_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        ps.Assay(**{name: value})
