"""Users' numbers, whatever library they come from, as ints, FLINT rationals and balls."""

import math
import numbers
import operator
import reprlib
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from flint import arb, ctx, fmpq, fmpz

MAX_DIGITS = 10**8

Balls = TypeVar("Balls", bound=Sequence[arb])


def as_integer(value: Any, name: str, minimum: int | None = None, maximum: int | None = None) -> int:
    """A Python, numpy, sympy or FLINT integer as an int; `name` is its name in error messages.

    >>> as_integer(fmpz(8), "the side", minimum=1)
    8
    >>> as_integer(2.5, "the side")
    Traceback (most recent call last):
    TypeError: the side must be an integer, not 2.5
    """
    try:
        if isinstance(value, bool | np.bool_):
            raise TypeError
        integer = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {reprlib.repr(value)}") from None
    if minimum is not None and integer < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {fmpz(integer)}")
    if maximum is not None and integer > maximum:
        raise ValueError(f"{name} must be at most {maximum}, not {fmpz(integer)}")
    return integer


def as_digits(digits: Any) -> int:
    """A number of decimal digits to work to."""
    return as_integer(digits, "digits", minimum=1, maximum=MAX_DIGITS)


def as_rational(value: Any, name: str) -> fmpq:
    """An integer, or a Fraction, sympy or FLINT rational, as an fmpq. Floats are refused.

    >>> from fractions import Fraction
    >>> as_rational(Fraction(6, 4), "the term")
    3/2
    """
    if isinstance(value, fmpq | fmpz):
        return fmpq(value)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return fmpq(int(value.numerator), int(value.denominator))
    raise TypeError(f"{name} must be an integer or a fraction, not {reprlib.repr(value)}")


def as_ball(value: Any, name: str) -> arb:
    """A finite real number as a ball at the working precision.

    Floats stand for their exact binary value. Rationals and sympy constants are evaluated afresh,
    so they serve at any precision.

    >>> float(as_ball(fmpq(1, 4), "the coupling"))
    0.25
    """
    if isinstance(value, arb):
        ball = value
    elif isinstance(value, float | np.floating):
        ball = arb(float(value))
    elif isinstance(value, fmpq | fmpz | numbers.Rational):
        ball = arb(as_rational(value, name))
    elif hasattr(value, "_mpf_"):  # an mpmath or sympy float
        sign, mantissa, exponent, _ = value._mpf_
        ball = arb(((-1) ** sign * int(mantissa), int(exponent))) if math.isfinite(value) else arb("nan")
    elif getattr(value, "is_number", False) and getattr(value, "is_real", False):  # a sympy constant
        ball = as_ball(value.evalf(ctx.dps + 10), name) * arb(1, arb((1, -ctx.prec)))
    else:
        raise TypeError(f"{name} must be a real number, not {reprlib.repr(value)}")
    if not ball.is_finite():
        raise ValueError(f"{name} must be finite, not {value}")
    return ball


def to_digits(evaluate: Callable[[], Balls], digits: int) -> Balls:
    """Call `evaluate` at rising working precision until each of its balls has `digits` digits.

    A value that cancels to zero, or that rests on an inexact input, never gets there. When more precision
    stops helping, or after six doublings, the balls are returned as they are, correct but wider.

    >>> to_digits(lambda: [arb.pi()], 30)[0].str(30, radius=False)
    '3.14159265358979323846264338328'
    """
    wanted = math.ceil(as_digits(digits) * math.log2(10)) + 4
    radii: list[arb] = []
    for doublings in range(7):
        with ctx.workprec((wanted + 64) << doublings):
            balls = evaluate()
        if all(
            ball.rel_accuracy_bits() >= wanted or (radii and ball.is_finite() and 4 * ball.rad() > radii[i])
            for i, ball in enumerate(balls)
        ):
            break
        radii = [ball.rad() for ball in balls]
    return balls
