"""Polynomials as text and LaTeX. Integers go through FLINT, which has no limit on digits."""

from flint import fmpz, fmpz_poly


def signed_term(number: int | fmpz, powers: list[tuple[str, int]], latex: bool = False) -> str:
    """A coefficient times powers of names, such as "- 3*x^2"."""
    factors = []
    for name, k in powers:
        if k > 1 and latex:
            factors.append(f"{{{name}}}^{{{k}}}")
        elif k > 1:
            factors.append(f"({name})^{k}" if "^" in name else f"{name}^{k}")
        elif k:
            factors.append(name)
    if abs(number) != 1 or not factors:
        factors.insert(0, str(abs(fmpz(number))))
    return ("- " if number < 0 else "+ ") + (" " if latex else "*").join(factors)


def polynomial_text(f: fmpz_poly, name: str) -> str:
    """A polynomial as computer algebra systems read it.

    >>> polynomial_text(fmpz_poly([0, 3, -1]), "q")
    '-q^2 + 3*q'
    """
    text = " ".join(signed_term(f[k], [(name, k)]) for k in range(f.degree(), -1, -1) if f[k])
    return text[:1].strip("+") + text[2:] or "0"
