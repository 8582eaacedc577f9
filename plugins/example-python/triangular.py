"""A privacy metric in a file of its own: hypriv run campaign.ini, or --plugin triangular.py."""

import numpy as np
from numpy.typing import NDArray

import hypriv

Array = NDArray[np.float64]


class Triangular(hypriv.ColumnPrivacyMetric):
    """The triangular discrimination between the joint law of symbol and output, and independence.

    For a column c of the mechanism, with m = p . c, the term is sum_i p_i (c_i - m)^2 / (c_i + m).
    """

    version = "1"  # Change it with the formula. A saved solution names it.

    def term(self, source: Array, column: Array) -> float:
        mean = source @ column
        return float(source @ ((column - mean) ** 2 / (column + mean)))
