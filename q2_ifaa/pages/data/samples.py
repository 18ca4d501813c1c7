"""What the pages know of each sample: its metadata, and the features seen in it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...core.datatypes import Table
from ...core.record import Run, in_order
from ...core.study import counted, quoted
from ..words.prose import listed
from .encoding import as_text, nullable

_NO_RATIO = -32768  # present, but in a sample without a reference; assets/samples.js reads these encodings
_STEPS = 200  # per unit of the natural log


def sample_columns(run: Run, metadata: pd.DataFrame | None) -> tuple[list[dict[str, Any]], list[str]]:
    """The model's columns, then the metadata's others, over the samples used; and notes on them.

    `values` holds numbers, or positions in `levels`, and None where one is missing.
    """
    columns = [_column(c["name"], pd.Series(c["values"]), c["baseline"], c["order"]) for c in run["model"]["columns"]]
    if metadata is None:
        return columns, []
    ids = run["samples"]["ids"]
    metadata = metadata.rename(index=str, columns=str)
    missing = [sample for sample in ids if sample not in metadata.index]
    if len(missing) == len(ids):
        raise ValueError(
            f"The metadata holds none of the samples that were analysed ({quoted(ids)}). "
            "Give this study's metadata, or leave it out."
        )
    modelled = {column["name"] for column in columns}
    for name, values in metadata.reindex(ids).items():
        if name not in modelled and values.notna().any():
            columns.append(_column(str(name), values, None, []))
    note = f"The metadata lacks {counted(len(missing), 'sample')}, shown as having no value: {listed(missing, 6)}."
    return columns, [note] if missing else []


def described(run: Run) -> dict[str, list[Any]]:
    """`shifts` turn a sample's log-ratios to the references into the logs of percentages of its total."""
    samples = run["samples"]
    shifts = np.array(samples["offsets"], dtype=float) - np.log(np.array(samples["totals"]) / 100)
    return {"ids": samples["ids"], "reads": samples["reads"], "kept": samples["kept"], "shifts": nullable(shifts)}


def _column(name: str, values: pd.Series, baseline: str | None, order: list[str]) -> dict[str, Any]:
    if baseline is None and values.dtype.kind in "iuf":
        numbers = values.to_numpy(dtype=float, na_value=np.nan)
        return {"name": name, "levels": None, "baseline": None, "values": nullable(numbers)}
    texts = [None if pd.isna(value) else str(value) for value in values]
    levels = in_order((text for text in texts if text is not None), baseline, order)
    positions: dict[str | None, int] = {level: position for position, level in enumerate(levels)}
    return {"name": name, "levels": levels, "baseline": baseline, "values": [positions.get(text) for text in texts]}


def cells(table: Table, features: dict[int, str], run: Run) -> dict[str, tuple[str, str, float]]:
    """The `presence` and `log_ratios` of some features, whose ids are given by their positions on the page."""
    ids = list(features.values())
    both = zip(presence(table, ids, run), log_ratios(table, ids, run), strict=True)
    return {str(position): (seen, *ratios) for position, (seen, ratios) in zip(features, both, strict=True)}


def presence(table: Table, features: Sequence[str], run: Run) -> list[str]:
    """For each feature, one bit per sample used."""
    return [as_text(np.packbits(values > 0)) for values in rows(table, features, run)]


def log_ratios(table: Table, features: Sequence[str], run: Run) -> list[tuple[str, float]]:
    """For each feature, its centred log-ratios in the samples that show it, two bytes each; and their centre."""
    offsets = np.array(run["samples"]["offsets"], dtype=float)
    encoded = []
    for values in rows(table, features, run):
        ratios = np.log(values[values > 0]) - offsets[values > 0]
        known = np.isfinite(ratios)
        steps = np.full(len(ratios), _NO_RATIO, dtype="<i2")
        centre = float(ratios[known].mean()) if known.any() else 0
        steps[known] = np.rint(_STEPS * (ratios[known] - centre)).clip(-32767, 32767)
        encoded.append((as_text(steps), round(centre, 4)))
    return encoded


def rows(table: Table, features: Sequence[str], run: Run) -> Iterator[np.ndarray]:
    """Each feature's values in the samples used, one at a time so that a large table stays sparse."""
    rows = pd.Index(table.feature_ids).get_indexer(features)
    used = table.values[rows][:, pd.Index(table.sample_ids).get_indexer(run["samples"]["ids"])].tocsr()
    for start, stop in zip(used.indptr[:-1], used.indptr[1:], strict=True):
        values = np.zeros(used.shape[1])
        values[used.indices[start:stop]] = used.data[start:stop]
        yield values
