"""For `sets`. Named sets of features, and the features' `Anchor` and `Effects`, in; coefficients for each set out."""

from .membership import find_members
from .tables import set_coefficients

__all__ = ["find_members", "set_coefficients"]
