"""For `ranks`. A taxonomy and the features' `Anchor` and `Effects` in; coefficients at every rank out."""

from .members import with_members
from .sums import parts_of_taxa, sum_features
from .tables import AS_TOTAL, ranked_coefficients
from .tree import Tree, build_tree

__all__ = ["AS_TOTAL", "Tree", "build_tree", "parts_of_taxa", "ranked_coefficients", "sum_features", "with_members"]
