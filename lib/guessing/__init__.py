"""From the first terms of a sequence to an equation that the whole sequence seems to satisfy.

`read_series` reads the terms, and `guess` searches for an equation. `fit` and `sweep` test shapes of
equation that the caller chooses, and `analyse` estimates the singularities when no equation is exact.
`hypergeometric`, `compose`, `diagonal`, `borel` and `quadratic_recursion` build series to guess from.

A search passes through the modules in this order::

    search            chooses the kinds of equation, and their forms from small to large (forms)
    candidate_series  turns the terms into the power series that are worth trying
    fitting           takes one form and one series, and then
      solving         finds the least equation modulo a prime (monomials, order_basis, vectors),
      lifting         recovers its integer coefficients from further primes,
      acceptance      checks it exactly (multimodular), and asks whether it predicts enough (evidence)
    equations         holds the result, which can check and extend a sequence (differential, recurrences)

The rest stand beside that path::

    sweeping           many forms on one long series (exclusion)
    short_data         what to answer if too few terms were predicted (lattice_reduction)
    formulas           what an equation implies (relations, generating_functions, power_sums, factorials,
                       asymptotics, formal_solutions)
    analysis           what many differential approximants agree on (approximants)
    polynomial_search  terms that are polynomials (polynomial_terms, polynomial_recurrences)
"""

from lib.guessing.analysis import Analysis, SingularityEstimate, analyse
from lib.guessing.approximants import Approximant, Singularity, differential_approximant
from lib.guessing.asymptotics import Asymptotics
from lib.guessing.constructions import borel, compose, diagonal, hypergeometric, quadratic_recursion
from lib.guessing.equations import Equation, NoEquation
from lib.guessing.files import parse_series, read_series, read_triangle
from lib.guessing.forms import KINDS, Form, maximal_forms
from lib.guessing.polynomial_recurrences import PolynomialRecurrence
from lib.guessing.search import fit, guess
from lib.guessing.sweeping import sweep
from lib.guessing.terms import Terms

__all__ = [
    "KINDS",
    "Analysis",
    "Approximant",
    "Asymptotics",
    "Equation",
    "Form",
    "NoEquation",
    "PolynomialRecurrence",
    "Singularity",
    "SingularityEstimate",
    "Terms",
    "analyse",
    "borel",
    "compose",
    "diagonal",
    "differential_approximant",
    "fit",
    "guess",
    "hypergeometric",
    "maximal_forms",
    "parse_series",
    "quadratic_recursion",
    "read_series",
    "read_triangle",
    "sweep",
]
