"""A whole search in the cache. Most of its linear systems are too small to cache one by one."""

import hashlib
import json
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from flint import fmpq

from lib.guessing.equations import Equation, NoEquation
from lib.guessing.forms import Form
from lib.guessing.terms import Terms
from lib.jobs.cache import Store, pack_integers

Outcome: TypeAlias = Equation | NoEquation

RULES = 1  # part of the key: raise it when a change to the search can change an outcome


def _packed(outcome: Outcome) -> bytes:
    """JSON, without the terms. Coefficients are in hexadecimal, which Python reads at any length."""
    data = vars(outcome) | {"terms": None, "excluded": [vars(form) for form in outcome.excluded]}
    if isinstance(outcome, Equation):
        data["coefficients"] = [[term, hex(c)] for term, c in outcome.coefficients.items()]
    return json.dumps(data, default=int).encode()


def _unpacked(terms: Terms, payload: bytes) -> Outcome:
    data = json.loads(payload)
    excluded = tuple(Form(**form) for form in data["excluded"])
    if "coefficients" not in data:
        return NoEquation(data["length"], data["modulus"], excluded)
    coefficients = {tuple(term): int(c, 16) for term, c in data["coefficients"]}
    return Equation(**data | {"coefficients": coefficients, "terms": terms, "excluded": excluded})


def remembered(search: Callable[[], Outcome], terms: Terms, question: tuple[Any, ...]) -> Outcome:
    """`search()`, or what it gave before on these terms. The `question` is all else that it depends on."""
    numbers = pack_integers([terms.first, *(part for a in map(fmpq, terms) for part in (a.p, a.q))])
    digest = hashlib.sha256(repr((RULES, question)).encode() + numbers).hexdigest()
    store = Store(f"search of {len(terms)} terms, {digest}")
    return store.remember("outcome", search, _packed, partial(_unpacked, terms))
