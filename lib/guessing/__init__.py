"""From a list of terms to the equation behind it."""

from lib.guessing.approximants import Approximant, Singularity, differential_approximant
from lib.guessing.equations import Equation, NoEquation
from lib.guessing.forms import KINDS, Form, maximal_forms
from lib.guessing.search import fit, guess
from lib.guessing.terms import Terms

__all__ = [
    "KINDS",
    "Approximant",
    "Equation",
    "Form",
    "NoEquation",
    "Singularity",
    "Terms",
    "differential_approximant",
    "fit",
    "guess",
    "maximal_forms",
]
