"""From an equation modulo one prime to the equation over the rationals."""

from collections.abc import Iterator
from math import isqrt

from lib.exact.reconstruction import small_multiples
from lib.guessing.forms import Polynomial, term_rank


def lifted(
    first: Polynomial, prime: int, images: Iterator[tuple[int, Polynomial | None]]
) -> Polynomial | None:
    """The integer polynomial with these monic images, once a further prime agrees; None if one fails."""
    terms = sorted(first, key=term_rank)
    rows, attempt = {prime: [first[term] for term in terms]}, 1

    def attempts() -> list[list[int]]:
        found = small_multiples(rows, lambda modulus: isqrt(modulus // 2))
        return [[int(c) for c in integers] for integers, _ in found]

    candidates = attempts()
    for p, image in images:
        if image is None or not image.keys() <= first.keys():
            return None
        if terms[-1] not in image:
            continue
        rows[p] = [image.get(term, 0) for term in terms]
        for integers in candidates:
            if all((c - r * integers[-1]) % p == 0 for c, r in zip(integers, rows[p], strict=True)):
                return dict(zip(terms, integers, strict=True))
        candidates = []
        if len(rows) > attempt:
            candidates, attempt = attempts(), len(rows) * 9 // 8
    return None
