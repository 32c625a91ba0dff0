"""The transform for one modulus against FLINT, and the two routes to the diagonal against each other."""

import random
from itertools import islice
from types import FunctionType

import numpy as np
import pytest
from flint import nmod_poly
from hypothesis import given
from hypothesis import strategies as st

from lib.exact.primes import LANE_PRIMES
from lib.ising.susceptibility import ntt_single
from lib.ising.susceptibility.diagonal import by_recurrence, by_schur, recurrence_applies
from lib.ising.susceptibility.residue_series import SeriesRing

MODULI = [2, 3, 256, 295680, 8257537, 2**31 - 1, 2**49, 2**50 - 1, *LANE_PRIMES.first(1)]


def listed(f, length):
    return [int(f[i]) for i in range(length)]


@given(st.sampled_from(MODULI) | st.integers(2, 2**50 - 1), st.integers(1, 600), st.integers(0, 2**32))
def test_arithmetic(q, length, seed):
    generator, ring = random.Random(seed), SeriesRing(q, length)
    a, b = ([q - 1] + [generator.randrange(q) for _ in range(length - 1)] for _ in range(2))
    (f, g), (F, G), k = map(ring, (a, b)), (nmod_poly(a, q), nmod_poly(b, q)), generator.randrange(q)
    assert (f * g).residues() == listed(F * G, length)
    assert (f / g * g).residues() == a
    assert (3 - k * f + g.left_shift(2) - -g).residues() == listed(3 - k * F + G.left_shift(2) + G, length)
    assert f.right_shift(1).hadamard(g).residues() == [x * y % q for x, y in zip(a[1:], b, strict=False)]
    assert f.truncate(2).inflate(2).residues()[::2] == a[:2]


@given(
    st.sampled_from(MODULI), st.integers(1, 80), st.integers(1, 50), st.integers(1, 50), st.integers(0, 2**32)
)
def test_series_with_zeros_after_their_constant(q, length, first_gap, second_gap, seed):
    generator = random.Random(seed)
    ring = SeriesRing(q, length)
    a, b = (
        ([constant] + [0] * (gap - 1) + [generator.randrange(q) for _ in range(length)])[:length]
        for constant, gap in [(generator.choice([0, 1, q // 2]), first_gap), (q - 1, second_gap)]
    )
    assert (ring(a) * ring(b)).residues() == listed(nmod_poly(a, q) * nmod_poly(b, q), length)
    assert listed(nmod_poly((1 / ring(b)).residues(), q) * nmod_poly(b, q), length) == [1] + [0] * (
        length - 1
    )


def test_a_combination_is_known_as_far_as_all_its_terms():
    ring = SeriesRing(100, 4)
    f = ring([1, 2, 3, 4])
    assert ring.combination((10**30 + 1, 0, f), (-2, 1, f), (5, 3, ring([]))).residues() == [1, 0, 99]
    assert ring.combination((1, 0, f), (1, 9, f)).residues() == [1, 2, 3, 4]


@pytest.mark.parametrize("q", [2**50 - 2, 8388593, *LANE_PRIMES.first(1)])
@pytest.mark.parametrize("length", [2 + (8 << k) for k in range(11)])
def test_every_size_of_transform_filled_with_the_largest_residues(q, length):
    generator = random.Random(length)
    ring = SeriesRing(q, length)
    random_signs = [generator.choice([-1, 1]) for _ in range(length)]
    for signs in ([1] * length, [1, -1] * (length // 2), random_signs, [0, 1] + [0] * (length - 2)):
        a = [sign * (q // 2) % q for sign in signs]
        assert (ring(a) * ring(a)).residues() == listed(nmod_poly(a, q) ** 2, length)


class Bound(float):
    """Stands for any number up to so many times p in size, and fails if a float64 could not hold them all."""

    def __add__(self, other):
        assert float(self) + float(other) <= 8
        return Bound(float(self) + float(other))

    __sub__ = __add__


def bounding_kernels():
    """The source of the transform, as Python functions that work on a Bound in place of each row."""

    def mul(a, b, p):
        assert a * b <= 14
        return Bound(1 / 2 + 3 * a * b / 8)

    def store(values, r, bound):
        values[r] = bound

    names = dict(vars(ntt_single), u64=int)
    for name, value in vars(ntt_single).items():
        if hasattr(value, "py_func"):
            names[name] = FunctionType(value.py_func.__code__, names)
    residue = Bound(0.501)
    names.update(
        load=lambda a, r: Bound(a[r]),
        load_at=lambda a, i: residue,
        store=store,
        store_at=lambda a, i, bound: None,
        splat=lambda number: Bound(1 / 2),
        exchange=lambda a, b, span: (max(a, b),) * 2,
        mul=mul,
        reduce=lambda a, p: residue,
    )
    return names


@pytest.mark.parametrize("rows", [2 << k for k in range(11)])
def test_no_number_in_a_transform_can_outgrow_a_float(rows):
    """Real residues seldom come near the worst case, so a missing reduction would not show in a product."""
    kernels = bounding_kernels()
    plan = np.full((1, 7, rows + 8), 1 / 2)
    values = np.zeros(rows)
    kernels["transform"](values, 0, rows, None, 0, plan)
    assert 0 < values.min() <= values.max() <= 0.501
    values[:] = 1
    kernels["add_inverse"](None, 0, 8 * rows, values, rows, plan)


@pytest.mark.parametrize("length", [1, 8, 9, 1024, 5000])
def test_the_largest_residues_on_each_side_of_a_change_of_primes(length):
    first, second = LANE_PRIMES.first(2)
    edges = [int((2 * product / length) ** 0.5) for product in (first, first * second)]
    for q in [min(int(edge * scale), 2**50 - 1) for edge in edges for scale in (0.999, 1.001)] + MODULI:
        ring, half = SeriesRing(q, length), q // 2 - (q % 2 == 0)
        product = ring([half] * length) * ring([-half] * length)
        assert product.residues() == [-(n + 1) * half * half % q for n in range(length)]


def test_limits():
    with pytest.raises(ValueError, match="a modulus from 2"):
        SeriesRing(2**50, 4)
    f = SeriesRing(7, 4)(range(1, 6))
    for operation in (lambda: f * f, lambda: 1 / f):
        with pytest.raises(ValueError, match="up to 4 terms"):
            operation()
    assert len(f.truncate(0) * f) == len(1 / f.truncate(-1)) == 0


def test_schur_agrees_with_the_recurrence():
    ring, steps = SeriesRing(1000003, 90), 80
    assert (
        recurrence_applies(ring.q, steps)
        and not recurrence_applies(163, steps)
        and recurrence_applies(167, steps)
    )
    for fast, free in zip(islice(by_recurrence(ring, 90), steps), by_schur(ring, 90, steps), strict=True):
        assert [f.residues() for f in fast] == [f.residues() for f in free]
