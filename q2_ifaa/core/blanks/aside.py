"""Which samples are blanks, and the input without them."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..datatypes import Table
from ..settings import Settings
from ..study import as_metadata, as_table, check_settings, nearest, read_cells, splits


@dataclass(frozen=True)
class Blanks:
    table: Table  # as it was given, with every sample
    which: np.ndarray  # its samples, bool


def set_aside(
    table: pd.DataFrame | Table, metadata: pd.DataFrame, settings: Settings
) -> tuple[pd.DataFrame | Table, pd.DataFrame, Blanks | None]:
    """The table and the metadata without the samples that `blanks` names; and those, if it names any."""
    if isinstance(settings.blanks, Collection) and not len(settings.blanks):
        return table, metadata, None
    check_settings(settings)
    given, metadata = as_table(table), as_metadata(metadata)
    in_table, named = metadata.index.isin(given.sample_ids), np.zeros(len(metadata), dtype=bool)
    for text in settings.blanks:
        if not ((rows := _holding(text, metadata)) & in_table).any():
            raise ValueError(
                f"`blanks` has {text!r}, but the table holds none of those samples. Give the table from before they "
                "were filtered out, or leave them out of `blanks`."
            )
        named |= rows
    which = pd.Index(given.sample_ids).isin(metadata.index[named])
    if which.all():
        raise ValueError("`blanks` names every sample of the table. Name only the negative controls.")
    if isinstance(table, Table):
        table = replace(
            given, values=given.values[:, ~which], sample_ids=np.array(given.sample_ids, object)[~which].tolist()
        )
    else:
        table = table[~which]
    return table, metadata[~named], Blanks(given, which)


def _holding(text: str, metadata: pd.DataFrame) -> np.ndarray:
    """The metadata's rows, bool. A name may hold colons itself."""
    if not (cuts := splits(text, "::")):
        raise ValueError(
            f"`blanks` has {text!r}, but needs a column and its value joined by two colons, as in 'kind::blank'."
        )
    fault = f"the metadata has no column {cuts[0][0]!r}. {nearest(cuts[0][0], metadata.columns)}"
    for name, value in cuts:
        if name in metadata.columns:
            labels = read_cells(metadata, name, categorical=True).values
            if value and (labels == value).any():
                return labels == value
            fault = f"column {name!r} has no value {value!r}. {nearest(value, set(labels) - {''})}"
    raise ValueError(f"`blanks` has {text!r}, but {fault}")
