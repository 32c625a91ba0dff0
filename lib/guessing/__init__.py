"""From a list of terms to the equation behind it."""

from lib.guessing.approximants import Approximant, Singularity, differential_approximant
from lib.guessing.equations import Equation, NoEquation
from lib.guessing.examples import borel, compose, diagonal, hypergeometric, quadratic_recursion
from lib.guessing.files import parse_series, read_series
from lib.guessing.forms import KINDS, Form, maximal_forms
from lib.guessing.search import fit, guess
from lib.guessing.sweeping import sweep
from lib.guessing.terms import Terms

__all__ = [
    "KINDS",
    "Approximant",
    "Equation",
    "Form",
    "NoEquation",
    "Singularity",
    "Terms",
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
    "sweep",
]
