import pytest
from flint import ctx, fmpq_poly, fmpq_series, nmod_poly
from hypothesis import given
from hypothesis import strategies as st

from lib.exact import series_exp, series_inverse, series_log, series_precision


@given(st.lists(st.integers(-9, 9), max_size=12), st.integers(1, 30))
def test_against_flint_series(tail, length):
    with series_precision(length):
        expected = fmpq_poly(fmpq_series([0, *tail]).exp().coeffs())
    assert series_exp(fmpq_poly([0, *tail]), length) == expected
    assert series_log(expected, length) == fmpq_poly([0, *tail]).truncate(length)
    assert series_inverse(expected, length).mul_low(expected, length) == 1
    assert series_exp(nmod_poly([0, *tail], 31), length) * expected.denom() == nmod_poly(expected.numer(), 31)


@pytest.mark.parametrize(
    "function, f",
    [
        (series_inverse, nmod_poly([2, 1], 4)),
        (series_inverse, fmpq_poly([0, 1])),
        (series_exp, nmod_poly([0, 1], 5)),
        (series_exp, fmpq_poly([1])),
        (series_log, fmpq_poly([2])),
    ],
)
def test_impossible_divisions_raise_rather_than_abort(function, f):
    with pytest.raises(ValueError):
        function(f, 8)


def test_the_cap_is_restored_after_an_error():
    before = ctx.cap
    with pytest.raises(KeyError), series_precision(before + 5):
        raise KeyError
    assert ctx.cap == before
