"""The Python tools. Usage: python -m benchmarks.tools TOOL PATIENCE FOLDER...

Each takes a table (samples x features), numeric metadata and a model with one tested column, and gives `lfc` (natural
log) and `q` by feature. Each imports its library when it is made, before the clock starts.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from . import folders
from .timing import best_time

Tool = Callable[[pd.DataFrame, pd.DataFrame, str, list[str]], pd.DataFrame]


def ifaa() -> Tool:
    from q2_ifaa.core import estimate

    def run(table: pd.DataFrame, metadata: pd.DataFrame, test: str, adjust: list[str]) -> pd.DataFrame:
        return estimate(table, metadata, test=[test], adjust=adjust)[1].table.set_index("feature_id")[["lfc", "q"]]

    return run


def ancombc() -> Tool:
    from skbio.stats import composition

    def run(table: pd.DataFrame, metadata: pd.DataFrame, test: str, adjust: list[str]) -> pd.DataFrame:
        # It takes no zeros; its manual adds one.
        result = composition.ancombc(table + 1, metadata, " + ".join([test, *adjust]), p_adjust="bh").result
        rows = result.xs(test, level="Covariate")
        return pd.DataFrame({"lfc": rows["Log(FC)"], "q": rows["qvalue"]})

    return run


def pydeseq2() -> Tool:
    from pydeseq2.dds import DeseqDataSet
    from pydeseq2.ds import DeseqStats

    def run(table: pd.DataFrame, metadata: pd.DataFrame, test: str, adjust: list[str]) -> pd.DataFrame:
        design = "~" + " + ".join([test, *adjust])
        data = DeseqDataSet(
            counts=table, metadata=metadata, design=design, size_factors_fit_type="poscounts", n_cpus=1, quiet=True
        )
        data.deseq2()
        contrast = (data.obsm["design_matrix"].columns == test).astype(float)
        tests = DeseqStats(data, contrast=contrast, n_cpus=1, quiet=True)
        tests.summary()
        return pd.DataFrame({"lfc": tests.results_df["log2FoldChange"] * np.log(2), "q": tests.results_df["padj"]})

    return run


def wilcoxon() -> Tool:
    from scipy import stats

    def run(table: pd.DataFrame, metadata: pd.DataFrame, test: str, adjust: list[str]) -> pd.DataFrame:
        if metadata[test].nunique() != 2:
            raise ValueError("it compares two groups only")
        shares, high = table.div(table.sum(axis=1), axis=0).to_numpy(), (metadata[test] > metadata[test].min()).values
        ranks = stats.mannwhitneyu(shares[high], shares[~high], method="asymptotic")
        direction = np.sign(ranks.statistic - high.sum() * (~high).sum() / 2)
        return pd.DataFrame({"lfc": direction, "q": stats.false_discovery_control(ranks.pvalue)}, table.columns)

    return run


# name: the tool, and the table that it is given
TOOLS: dict[str, tuple[Callable[[], Tool], str]] = {
    "ifaa": (ifaa, folders.WHOLE),
    "ifaa-qiime": (ifaa, folders.WHOLE),
    "ancombc": (ancombc, folders.ANALYSED),
    "ancombc-unfiltered": (ancombc, folders.WHOLE),
    "pydeseq2": (pydeseq2, folders.ANALYSED),
    "wilcoxon": (wilcoxon, folders.ANALYSED),
}


def main(name: str, patience: str, *paths: str) -> None:
    make, which = TOOLS[name]
    tool = make()
    for folder in map(Path, paths):
        table, metadata, model = folders.read(folder, which)
        (test,) = model["test"]
        try:
            seconds, result = best_time(partial(tool, table, metadata, test, model["adjust"]), float(patience))
        except (ValueError, np.linalg.LinAlgError) as error:
            outcome: dict[str, object] = {"error": str(error)}
        else:
            result.assign(term=test).to_csv(folder / f"{name}.tsv", sep="\t", index_label="feature_id")
            outcome = {"seconds": seconds}
        (folder / f"{name}.outcome").write_text(json.dumps(outcome))


if __name__ == "__main__":
    main(*sys.argv[1:])
