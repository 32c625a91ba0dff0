"""The integer series that everything else grows from.

With s = sinh 2K above the critical temperature and 1/sinh 2K below it, t = s/2, x = t², m = (1 − 16x²)^¼.
At level d = |M| + |N| the correlation above is C = m t^d c(x), and at the dual temperature below it is
C* = m G(x), where G = 1 + x^(d+2) g(x). Both c and g have integer coefficients.
"""

from functools import lru_cache

from flint import fmpz, fmpz_poly


@lru_cache(maxsize=16)
def binomial_series(a: int, numerator: int, denominator: int, length: int) -> tuple[fmpz, ...]:
    """(1 + ay)^(numerator/denominator) to so many terms, for arguments that make them integers.

    >>> binomial_series(-4, -1, 2, 5)
    (1, 2, 6, 20, 70)
    """
    terms = [fmpz(1)]
    for i in range(1, length):
        terms.append(terms[-1] * (a * (numerator - denominator * (i - 1))) // (denominator * i))
    return tuple(terms[:length])


def magnetisation(power: int, length: int) -> fmpz_poly:
    """m^power modulo x^length. Below the critical temperature, m is the squared magnetisation.

    >>> magnetisation(1, 5).coeffs()
    [1, 0, -4, 0, -24]
    """
    return fmpz_poly(list(binomial_series(-16, power, 4, (length + 1) // 2))).inflate(2)


@lru_cache(maxsize=2)
def nearest_neighbour(length: int) -> tuple[fmpz_poly, fmpz_poly]:
    """m·c and m·G at (0, 1), modulo x^length: Onsager's energy, above and below.

    >>> [f.coeffs() for f in nearest_neighbour(4)]
    [[1, 1, 0, 5], [1, 0, -4, 4]]
    """
    elliptic = fmpz_poly([c * c for c in binomial_series(-4, -1, 2, length // 2 + 1)]).inflate(2)
    elliptic *= fmpz_poly([1, -4])
    cosh = fmpz_poly(list(binomial_series(4, 1, 2, length + 1)))
    return cosh.mul_low(1 - elliptic, length + 1).right_shift(1) / 4, cosh.mul_low(1 + elliptic, length) / 2
