"""Step 3. `Observed` in; an `Anchor` out: what no change means, and how sure that is.

That is each sample's sampling fraction, its trend along the tested terms, and the thinning that takes the trend out.
"""

from .anchoring import TOO_SHALLOW, Anchor, anchor_on, find_anchor
from .attenuation import LEAST_RESPONSE, AbundanceFit, fit_abundance
from .bends import information_left, of_samples, with_columns
from .depths import Depths, commonest, matched_slopes, thin_to_match
from .total_load import LoadChange, column_shares, regress_load

__all__ = [
    "AbundanceFit",
    "Anchor",
    "Depths",
    "LEAST_RESPONSE",
    "LoadChange",
    "TOO_SHALLOW",
    "anchor_on",
    "column_shares",
    "commonest",
    "find_anchor",
    "fit_abundance",
    "information_left",
    "matched_slopes",
    "of_samples",
    "regress_load",
    "thin_to_match",
    "with_columns",
]
