"""The notation of this package, and the integer series that everything else grows from.

Each temperature above the critical one has a *dual* temperature below it, at which sinh 2K is inverted.
One number s < 1 describes the pair: s = sinh 2K above, and s = 1/sinh 2K below. Then::

    t = s/2
    x = t²
    m = (1 − 16x²)^¼        the square of the spontaneous magnetisation, at the low temperature

The *level* of the site (M, N) is d = |M| + |N|. Its correlation with the origin is C at the high
temperature and C* at the low one. We take out of them the factors that are known in advance::

    C  = m · t^d · c(x)
    C* = m · G(x),   with   G = 1 + x^(d+2) · g(x)

Both c and g have integer coefficients. By symmetry the wedge 0 ≤ M ≤ N is enough.

The code holds c2 = 2c in place of c. The equations are linear in c, or contain 4c², so with c2 they
halve nothing, and they hold for an even modulus too.

At *precision* P, a site of level d has G modulo x^P, c modulo x^(P−d) and g modulo x^(P−d−2).
"""

from functools import lru_cache

from flint import fmpz, fmpz_poly


@lru_cache(maxsize=16)
def binomial_series(a: int, numerator: int, denominator: int, length: int) -> tuple[fmpz, ...]:
    """The first `length` coefficients of (1 + ay)^(numerator/denominator), which must be integers.

    >>> binomial_series(-4, -1, 2, 5)
    (1, 2, 6, 20, 70)
    """
    terms = [fmpz(1)]
    for i in range(length - 1):
        # With the exponent e, term i + 1 is term i times a·(e − i)/(i + 1).
        top = a * (numerator - denominator * i)
        bottom = denominator * (i + 1)
        terms.append(terms[-1] * top // bottom)
    return tuple(terms[:length])


def magnetisation(power: int, length: int) -> fmpz_poly:
    """m^power modulo x^length, where m = (1 − 16x²)^¼.

    >>> magnetisation(1, 5).coeffs()
    [1, 0, -4, 0, -24]
    """
    in_x_squared = binomial_series(-16, power, 4, (length + 1) // 2)
    return fmpz_poly(list(in_x_squared)).inflate(2)


@lru_cache(maxsize=2)
def nearest_neighbour(length: int) -> tuple[fmpz_poly, fmpz_poly, fmpz_poly]:
    """The factors of m·c and m·G at the site (0, 1), modulo x^length: the shared root, and then the others.

    This correlation is the energy of a bond, which Onsager gave as an elliptic integral::

        Λ   = (1 − 4x) Σ binomial(2i, i)² x^(2i)
        m·c = √(1 + 4x) · (1 − Λ)/4x
        m·G = √(1 + 4x) · (1 + Λ)/2

    The caller multiplies them, which is far quicker after they are reduced by a modulus.

    >>> root, high, low = nearest_neighbour(4)
    >>> [root.mul_low(factor, 4).coeffs() for factor in (high, low)]
    [[1, 1, 0, 5], [1, 0, -4, 4]]
    """
    central_binomials = binomial_series(-4, -1, 2, length // 2 + 1)
    squares = fmpz_poly([b * b for b in central_binomials]).inflate(2)
    elliptic = squares - 4 * squares.left_shift(1)
    root = fmpz_poly(list(binomial_series(4, 1, 2, length)))
    high = (1 - elliptic).right_shift(1).truncate(length) / 4
    low = (1 + elliptic).truncate(length) / 2
    return root, high, low
