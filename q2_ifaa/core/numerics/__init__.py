"""Regression, clusters, linear algebra and parallel work. Nothing here knows of microbes."""

from .clusters import MINOR_SHARE, Subjects
from .linalg import residualise, row_dots, solve
from .logistic import Logistic
from .mode import find_peak
from .moderation import correlations, moderate, shrink_correlations, typical_correlations, variance_ratios
from .parallel import blocks, joined, single_threaded, spread
from .partial_ridge import PartialRidge
from .penalties import descend, to_correlations
from .regression import LeastSquares
from .regressors import Regressors
from .resources import check_memory, threads
from .tails import from_student, two_sided, unskewed

__all__ = [
    "LeastSquares",
    "Logistic",
    "MINOR_SHARE",
    "PartialRidge",
    "Regressors",
    "Subjects",
    "blocks",
    "check_memory",
    "correlations",
    "descend",
    "find_peak",
    "from_student",
    "joined",
    "moderate",
    "residualise",
    "row_dots",
    "shrink_correlations",
    "single_threaded",
    "solve",
    "spread",
    "threads",
    "to_correlations",
    "two_sided",
    "typical_correlations",
    "unskewed",
    "variance_ratios",
]
