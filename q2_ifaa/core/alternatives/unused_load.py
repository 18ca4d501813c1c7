"""A metadata column that seems to hold the total load, which the run was not given."""

from __future__ import annotations

import numpy as np

from ..record import Remark
from ..study import Study, words_in
from .columns import Unnamed

# A name counts if it has one of the first and nothing but these. `viral_load` is a covariate like any other.
_AMOUNTS = {"load", "qpcr", "ddpcr", "dpcr", "copies", "cells", "cell", "cfu", "biomass"}
_QUALIFIERS = {"total", "microbial", "bacterial", "bacteria", "measured", "average", "mean", "count", "counts"}
_UNITS = {"per", "g", "gram", "mg", "ml", "s", "rrna", "gene", "flow", "stool", "feces", "faeces"}


def unused_load(columns: list[Unnamed], study: Study) -> Unnamed | None:
    if study.load is not None or len(study.known_references):
        return None
    for column in columns:
        words = {*words_in(column.name.replace("PCR", "pcr"))}
        named = words & _AMOUNTS and words <= _AMOUNTS | _QUALIFIERS | _UNITS
        asked = column.name in study.settings.try_adjusting
        if named and not (column.is_labels or asked) and np.nanmin(column.values) > 0:
            return column
    return None


def offer(column: Unnamed, study: Study) -> Remark:
    message = (
        f"Give the column {column.name!r} as `load` if it is the measured total of all microbes: the changes are then "
        "in absolute abundance. It was not tried as another explanation of the findings."
    )
    replaced = ["load_fold_range"] * bool(len(study.settings.load_fold_range))
    return Remark(message, cure={"load": column.name, **dict.fromkeys(replaced)}, columns=[column.name], topic="load")
