"""FLINT's polynomials as sympy expressions, which Jupyter typesets."""

from typing import Any

from flint import fmpq_mpoly, fmpq_poly, fmpz_mpoly, fmpz_poly

from lib.exact import as_rational


def as_sympy(polynomial: Any, *variables: Any) -> Any:
    """A FLINT polynomial, or a list of coefficients, in the given symbols or names; by default its own, or x.

    >>> as_sympy(fmpz_poly([0, 2, -3, 1]), "q").factor()
    q*(q - 2)*(q - 1)
    """
    import sympy

    terms: Any
    if isinstance(polynomial, fmpz_mpoly | fmpq_mpoly):
        names, terms = polynomial.context().names(), polynomial.terms()
    elif isinstance(polynomial, fmpz_poly | fmpq_poly | list | tuple):
        listed = polynomial if isinstance(polynomial, list | tuple) else polynomial.coeffs()
        names, terms = ("x",), (((k,), c) for k, c in enumerate(listed))
    else:
        raise TypeError(f"expected a FLINT polynomial or a list of numbers, not {type(polynomial).__name__}")
    symbols = [sympy.Symbol(x) if isinstance(x, str) else x for x in variables or names]
    if len(symbols) != len(names):
        raise ValueError(f"this polynomial is in {', '.join(names)}: give a symbol for each, or none")

    def term(exponents: Any, c: Any) -> Any:
        c, powers = as_rational(c, "a coefficient"), zip(symbols, exponents, strict=True)
        return sympy.Mul(sympy.Rational(int(c.p), int(c.q)), *(x ** int(k) for x, k in powers))

    return sympy.Add(*(term(*pair) for pair in terms))
