"""Studies with one fault each, for the tests of what a run says of them."""

import numpy as np
import pandas as pd

from q2_ifaa.core import estimate

QUICK = {"n_permutations": 9, "reference_rounds": 1}
TWO_ARMS = {"test": ["week"], "categorical": ["week"], "by": ["arm"], "subject": "mouse"}


def run(table, metadata, **settings):
    return estimate(table, metadata, **{"test": ["group"]} | QUICK | settings)[1]


def warned(result):
    return {warning["code"]: warning for warning in result.run["diagnostics"]["warnings"]}


def found(result):
    return set(result.table.loc[result.table["significant"], "feature_id"])


def sequenced(logs, reads, rng):
    shares = np.exp(logs) / np.exp(logs).sum(axis=1, keepdims=True)
    counts = [rng.multinomial(n, row) for n, row in zip(np.broadcast_to(reads, len(logs)), shares, strict=True)]
    ids = [f"s{i:03}" for i in range(len(logs))]
    return pd.DataFrame(counts, ids, [f"f{k:03}" for k in range(logs.shape[1])])


def two_arms(seed=0, weeks=(0, 2, 4), changed=0, effect=1.2, drift=0.0, own=1.0):
    """Two arms of 20 mice in four cages each. The first `changed` features move in `treated` after its first visit."""
    rng = np.random.default_rng(seed)
    mouse, visit = np.repeat(np.arange(40), len(weeks)), np.tile(np.arange(len(weeks)), 40)
    logs = rng.normal(0, 1.5, 100) + rng.normal(0, own, (40, 100))[mouse] + rng.normal(0, 0.6, (len(mouse), 100))
    logs += rng.normal(0, drift, (8, 100))[mouse // 5] * visit[:, None]
    logs[:, :changed] += np.outer((mouse >= 20) * np.minimum(visit, 2) / 2, np.resize([effect, -effect], changed))
    table = sequenced(logs, 20_000, rng)
    metadata = {
        "arm": np.where(mouse < 20, "placebo", "treated"),
        "week": np.array(weeks, dtype=float)[visit],
        "mouse": [f"m{each}" for each in mouse],
        "cage": [f"c{each // 5}" for each in mouse],
        "sex": np.where(mouse % 2, "male", "female"),
    }
    return table, pd.DataFrame(metadata, table.index)


def resistance_genes(seed=0, fold=4):
    """100 genes that are a small part of all reads, of which the first 70 rise; and a marker gene's reads."""
    rng, treated = np.random.default_rng(seed), np.arange(60) % 2
    reads = np.rint(rng.lognormal(np.log(2e7), 0.3, 60))
    logs = (
        rng.normal(-13, 1, 100) + rng.normal(0, 0.7, (60, 100)) + np.outer(treated, np.arange(100) < 70) * np.log(fold)
    )
    table = pd.DataFrame(rng.poisson(np.exp(logs) * reads[:, None])).add_prefix("gene").rename(index="s{}".format)
    metadata = {"group": np.where(treated, "treated", "control"), "reads": reads, "rpoB": rng.poisson(reads / 1e3)}
    return table, pd.DataFrame(metadata, table.index)
