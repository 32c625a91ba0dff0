"""Exact routines for lattice statistical mechanics.

Import the subject you need, as in ``from lib import ising``. Imports run one way:
``cli`` and ``display`` use the subjects, the subjects use ``jobs``, and ``jobs`` uses ``exact``.
"""

__all__: list[str] = []
