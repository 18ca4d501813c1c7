"""Mark the findings that are probably contaminants, and say what the blanks cannot show."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from ..datatypes import Coefficients
from ..record import LeftOut, Remark, Run, with_remarks
from ..study import as_metadata, counted, quoted
from ..taxa import Tree
from .aside import Blanks
from .evidence import weigh

# A bare "negative" or "control" is more often a kind of patient.
BLANK = re.compile(r"(.*[\W_])?(blanks?|ntc|(neg(ative)?|extraction|kit|no.?template)[\W_]?(control|ctrl)s?)", re.I)


def with_blanks(
    result: Coefficients, blanks: Blanks | None, metadata: pd.DataFrame, tree: Tree | None = None
) -> Coefficients:
    """With the columns `in_blanks`, `n_blanks` and `blank_ratio`. Without blanks, with a warning if some seem lost."""
    run, rows = result.run, result.table
    if blanks is None:
        return replace(result, run=with_remarks(run, _on_undeclared(run, metadata)))
    ids, features = pd.Index(blanks.table.sample_ids), pd.Index(blanks.table.feature_ids)
    values = blanks.table.values.tocsc()
    totals = np.asarray(values.sum(axis=0)).ravel()
    shares = values @ sparse.diags(1 / np.where(totals > 0, totals, 1))
    with_reads = np.flatnonzero(blanks.which & (totals > 0))
    limits = np.array([min(share for share in shares[:, blank].data if share > 0) for blank in with_reads])
    if tree is not None:
        shares = tree.members @ shares.tocsr()[features.get_indexer(tree.nodes.index[: tree.members.shape[1]])]
        features = tree.nodes.index
    found = weigh(shares[:, ids.get_indexer(run["samples"]["ids"])].tocsr(), shares[:, with_reads].tocsr(), limits)
    own = features.get_indexer(rows["feature_id"])
    rows = rows.assign(
        in_blanks=found.contaminant[own] & rows["significant"],
        n_blanks=found.n_blanks[own].astype(np.int64),
        blank_ratio=found.ratio[own],
    )
    names = sorted(ids[blanks.which])
    left_out = [*run["samples"]["left_out"], *(LeftOut(id=name, reason="a blank") for name in names)]
    run = {**run, "samples": {**run["samples"], "blanks": names, "left_out": left_out}}
    return replace(result, table=rows, run=with_remarks(run, _on_marks(rows, len(with_reads)), leading=True))


def _on_marks(rows: pd.DataFrame, n_blanks: int) -> Iterator[Remark]:
    findings = rows[rows["significant"] & (rows["same_as"] == "" if "same_as" in rows else True)]
    marked, few = findings[findings["in_blanks"]], counted(n_blanks, "blank").removeprefix("1 ")
    n_unseen = (findings["n_blanks"] == 0).sum()
    why = "a few blanks miss most contaminants" + f" (findings in no blank: {n_unseen:,})" * bool(n_unseen)
    if len(marked):
        message = (
            f"{len(marked):,} of the {counted(len(findings), 'finding')} {'are' if len(marked) > 1 else 'is'} probably "
            f"from the reagents, since the {few} hold{'s' * (n_blanks == 1)} a far larger share of "
            f"{quoted(marked['feature_id'].unique())} than the samples do. That does not clear the other findings: "
            f"{why}."
        )
        yield Remark(message, "contaminants", terms=marked["term"].unique().tolist())
    elif not n_blanks:
        yield Remark("The blanks have no reads, so they cannot show which findings are contaminants.")
    elif len(findings):
        yield Remark(f"No finding stands out in the {few}. That does not clear them: {why}.")


def _on_undeclared(run: Run, metadata: pd.DataFrame) -> Iterator[Remark]:
    """A value that reads like a blank's, and that only samples that were left out have."""
    if not (lost := [each["id"] for each in run["samples"]["left_out"]]):
        return
    texts = as_metadata(metadata).select_dtypes(exclude="number")
    for name, cells in texts.items():
        alike = {cell for cell in cells.loc[lost] if isinstance(cell, str) and BLANK.fullmatch(cell)}
        if choices := [f"{name}::{value}" for value in sorted(alike - {*map(str, cells.loc[run["samples"]["ids"]])})]:
            message = (
                "Some samples that were left out seem to be negative controls. To mark the findings that are probably "
                f"from the reagents, give {quoted(choices)} as `blanks`."
            )
            yield Remark(message, "blanks_unused", {"blanks": choices}, [str(name)])
            return
