"""Showing cheaply that a form has no solution modulo a prime.

The *form* (m, k, d) allows monomials of total degree up to m in F, F', ..., F^(k), times x^j for j ≤ d.
Its unknowns multiply those series x^j·monomial, and it is excluded if these are linearly independent.

An order basis gains on Gaussian elimination because they fall into *chains* g, xg, x²g, ..., and it works
on one series for each chain. A wide form has degree 1 or 2 in x, so it has very many short chains. But two
other operators cut the same space of series into chains, which may be far fewer::

    operator          chains for the form (m, k, d) with U unknowns
    times x           U/(d + 1)
    times F − F(0)    U·(k + 1)/(m + k + 1)
    d/dx              U·m/(m + k + 1), and one more

Each becomes a multiplication by the variable after a change of coordinates, so the same solver applies.
Of the 4970 unknowns of the form (69, 1, 1), the first makes 2485 chains and the second 140.

Only the first tells the least degree in x of a solution. The others say whether there is one at all.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import nmod_poly

from lib.exact.compiling import Array
from lib.guessing.constructions import compose
from lib.guessing.forms import Form
from lib.guessing.monomials import MonomialTable, coefficients, derivatives, termwise_product, trimmed
from lib.guessing.order_basis import Integers, order_basis
from lib.guessing.polynomials import Exponents
from lib.guessing.solving import EXTRA_CONDITIONS

FEWER_CHAINS = 0.85  # another operator needs series of its own, so it must cut the chains to this fraction
FEWER_CONDITIONS = 0.97  # a trial on part of the terms may have to be repeated, so it must save this much
SHORTEST_IN_Y = 400  # terms from which the change of variable repays its cost


class Chains(NamedTuple):
    """The problem Σ q_i·series[i] = 0, as far as the series go, with q_i of degree at most degrees[i]."""

    series: Array
    degrees: Integers

    def have_solution(self, p: int) -> bool:
        """Whether there are such polynomials q_i modulo p, not all zero."""
        limit = int(self.degrees.max())
        basis = order_basis(self.series, p, shifts=limit - self.degrees, limit=limit, degree_only=True)
        return basis.degree <= limit


@dataclass
class NewVariable:
    """A series y = c·x + ... with c ≠ 0, which is F − F(0) divided by 1 or by F'.

    A series is O(x^n) exactly when it is O(y^n), so the conditions on an equation can be written in y.
    F stands for the polynomial that has the residues as its coefficients.
    """

    residues: Integers
    p: int

    @cached_property
    def valuation(self) -> int:
        """The lowest power v of x in F − F(0), or 0 if there is none."""
        powers = np.flatnonzero(self.residues[1:]) + 1
        return int(powers[0]) if len(powers) else 0

    def suits(self, form: Form) -> bool:
        """Whether y exists, and the form has 1, F and the divisor of y among its variables.

        If v = 1 the divisor is 1. Otherwise it is F', which starts at x^(v − 1) unless p divides v.
        """
        if form.homogeneous or form.power > 1:
            return False
        return self.valuation == 1 or (self.valuation % self.p != 0 and form.order > 0)

    @cached_property
    def _x_and_f(self) -> tuple[nmod_poly, nmod_poly]:
        """x and F as series in y."""
        p = self.p
        length = len(self.residues)
        f = nmod_poly(self.residues.tolist(), p)
        if self.valuation == 1:
            return _reverted(f - f[0], length), nmod_poly([f[0], 1], p)
        numerator = (f - f[0]).right_shift(self.valuation - 1)
        divisor = f.derivative().right_shift(self.valuation - 1)
        x = _reverted(numerator.mul_low(divisor.inverse_series_trunc(length), length), length)
        return x, _composed(f, x, length)

    def variables(self) -> Iterator[Integers]:
        """x, F', F'', ... as series in y, by d/dx = (dy/dx)·d/dy. The last k terms of F^(k) are not valid."""
        length = len(self.residues)
        x, derivative = self._x_and_f
        yield coefficients(x, length)
        dy_by_dx = x.derivative().inverse_series_trunc(length)
        while True:
            derivative = derivative.derivative().mul_low(dy_by_dx, length)
            yield coefficients(derivative, length)


def _composed(outer: nmod_poly, inner: nmod_poly, length: int) -> nmod_poly:
    """outer(inner), to this many terms."""
    p = int(outer.modulus())
    return nmod_poly(
        compose(coefficients(outer, length).tolist(), coefficients(inner, length).tolist(), p), p
    )


def _reverted(f: nmod_poly, length: int) -> nmod_poly:
    """The series g with f(g(t)) = t, to this many terms, for f = c·x + ... with c ≠ 0.

    Newton's step g − (f(g) − t)·g' takes n right terms to 2n − 1. It uses g' in place of 1/f'(g).
    """
    t = nmod_poly([0, 1], f.modulus())
    if length <= 2:
        return t * (1 / f[1])
    g = _reverted(f, length // 2 + 1)
    return g - (_composed(f, g, length) - t).mul_low(g.derivative(), length)


def _starts_a_chain(monomial: Exponents) -> bool:
    """Whether a monomial other than 1 is free of derivatives, or is not linear in its highest one."""
    exponents = trimmed(monomial)
    return len(exponents) == 1 or (len(exponents) > 1 and exponents[-1] > 1)


class FormTester:
    """Tests forms on one series. The products of series are shared among them.

    A form of order k can be tested on at most length − k powers of x, which are its `conditions`.
    """

    def __init__(self, y: NewVariable) -> None:
        self.y = y
        self.p = y.p
        self.length = len(y.residues)

    @cached_property
    def _table_in_x(self) -> MonomialTable:
        """Monomials in F, F', F'', ..., or series that span the same forms."""
        return MonomialTable(derivatives(self.y.residues, self.p), self.p, same_span=True)

    @cached_property
    def _table_in_y(self) -> MonomialTable:
        """Monomials in x, F', F'', ..., as series in y."""
        return MonomialTable(self.y.variables(), self.p)

    @cached_property
    def _factorials(self) -> Integers:
        """n! modulo p, for each power of x."""
        factorials = [1]
        for n in range(1, self.length):
            factorials.append(factorials[-1] * n % self.p)
        return np.array(factorials, np.int64)

    def times_x(self, form: Form, conditions: int) -> Chains:
        """The form as it stands, on this many powers of x: each monomial starts a chain."""
        series = self._table_in_x.rows(form.monomials(), conditions)
        return Chains(series, np.full(len(series), form.degree))

    def times_y(self, form: Form, conditions: int) -> Chains:
        """The same in powers of y = (F − F(0))/B, where B is 1 or F'. The form must suit y.

        The form is unchanged if F − F(0) is written for F, and its monomials have degree exactly m if 1
        counts as a variable. To multiply by y is to exchange a factor B for F − F(0). So a chain starts at
        each x^j·monomial that has no factor F, and has one more member for each factor B.
        """
        without_f = [monomial for monomial in form.monomials() if monomial[0] == 0]
        starts = [(j, *monomial[1:]) for monomial in without_f for j in range(form.degree + 1)]
        if self.y.valuation == 1:
            degrees = [form.total_degree - sum(start[1:]) for start in starts]
        else:
            degrees = [start[1] for start in starts]
        return Chains(self._table_in_y.rows(starts, conditions), np.array(degrees))

    def differentiated(self, form: Form, conditions: int) -> Chains:
        """The same in chains g, g', g'', ... It needs an order k ≥ 1, and a prime above the length.

        A monomial that is linear in its highest derivative is, up to a factor and to terms of lower order,
        the derivative of another. So a chain starts at each g = x^j·monomial for which that is not so, and
        if g has order r it has e = k − r further members.

        Let ĝ = Σ n!·g_n·z^n. To differentiate g is to move ĝ down one place, so a combination of the chain
        is q(z)·ĝ read from z^e on, with q of degree e. We multiply ĝ by z^r, so that all chains are read
        from z^k on. A last chain 1, z, z², ... cancels what comes before z^k. Unless the form is
        homogeneous it has d + 1 more members, which stand for the monomial 1.

        The table replaces only monomials that are linear in their highest derivative, so the starts are true
        monomials. The factor above is at most m, and so not zero modulo p in a form that the terms can test.
        """
        k = form.order
        starts = [monomial for monomial in form.monomials() if _starts_a_chain(monomial)]
        orders = [len(trimmed(monomial)) - 1 for monomial in starts]
        length = conditions + k
        rows = self._table_in_x.rows(starts, length)
        series = np.zeros((1 + len(starts) * (form.degree + 1), length), rows.dtype)
        degrees = np.zeros(len(series), np.int64)
        series[0, 0] = 1
        degrees[0] = k - 1 if form.homogeneous else k + form.degree
        filled = 1
        for r in sorted(set(orders)):
            of_this_order = rows[np.equal(orders, r)]
            for j in range(form.degree + 1):
                chosen = slice(filled, filled + len(of_this_order))
                count = max(length - r - j, 0)  # of the coefficients of a monomial that are needed
                factorials = self._factorials[j : j + count]
                series[chosen, r + j :] = termwise_product(of_this_order[:, :count], factorials, self.p)
                degrees[chosen] = k - r
                filled = chosen.stop
        return Chains(series, degrees)

    def cheapest(self, form: Form) -> tuple[int, Callable[[Form, int], Chains]]:
        """About the fewest chains that a form can be cut into, and the method above that does it."""
        m = form.total_degree
        k = form.order
        others = []
        if self.length >= SHORTEST_IN_Y and self.y.suits(form):
            others.append((form.unknowns * (k + 1) // (m + k + 1), self.times_y))
        if k > 0 and self.p > self.length:
            others.append((form.unknowns * m // (m + k + 1), self.differentiated))
        better = [(count, method) for count, method in others if count < FEWER_CHAINS * form.width]
        return min(better, key=lambda choice: choice[0], default=(form.width, self.times_x))

    def least_degree(self, form: Form) -> int:
        """The least degree in x of a solution, or one more than the form's own if it has none.

        Most forms have none, and the cheapest chains show it on little more terms than there are unknowns.
        If they do not, the form is solved as it stands, on all the terms.
        """
        conditions = self.length - form.order
        enough = form.unknowns + EXTRA_CONDITIONS
        trial = enough if enough < FEWER_CONDITIONS * conditions else conditions
        _, method = self.cheapest(form)
        worth_a_trial = form.unknowns <= conditions and (trial < conditions or method != self.times_x)
        if worth_a_trial and not method(form, trial).have_solution(self.p):
            return form.degree + 1
        series = self.times_x(form, conditions).series
        return min(order_basis(series, self.p, limit=form.degree, degree_only=True).degree, form.degree + 1)

    def least_degrees(self, forms: list[Form]) -> list[int]:
        """`least_degree` of each form. After a solution, the forms that contain it try only lower degrees."""
        solved: list[Form] = []
        degrees = []
        for form in forms:
            inside = [other.degree for other in solved if form.contains(other)]
            bound = min(inside, default=form.degree + 1)
            least = self.least_degree(replace(form, degree=bound - 1)) if bound else 0
            if least < bound:
                solved.append(replace(form, degree=least))
            degrees.append(least)
        return degrees
