"""Exact arithmetic shared by every subject: numbers, primes, reconstruction and truncated series.

The vectorised transform is ``lib.exact.transform.LaneRing``. It stands apart because it loads numba.
"""

from lib.exact.numbers import as_ball, as_integer, as_rational, to_digits
from lib.exact.primes import PrimeFamily
from lib.exact.reconstruction import chinese_remainder, rational_reconstruction
from lib.exact.series import series_exp, series_inverse, series_log, series_precision

__all__ = [
    "PrimeFamily",
    "as_ball",
    "as_integer",
    "as_rational",
    "chinese_remainder",
    "rational_reconstruction",
    "series_exp",
    "series_inverse",
    "series_log",
    "series_precision",
    "to_digits",
]
