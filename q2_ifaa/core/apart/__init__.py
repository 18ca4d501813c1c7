"""For `one_at_a_time`. A `Study` for each tested column in; one result, with one error rate over all, out."""

from .joining import fit_apart
from .remarks import on_joint_model

__all__ = ["fit_apart", "on_joint_model"]
