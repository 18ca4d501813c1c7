"""A cure can be followed as it stands, and then its warning or refusal is gone."""

import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import Refusal, estimate, ratios
from q2_ifaa.simulate import simulate

STUDY = simulate(96, 50, changed=0.15, fold=(4, 10), seed=2)
TREATED = STUDY.metadata["group"] == "treated"
QUICK = {"test": ["group"], "n_permutations": 9, "reference_rounds": 1}


def warnings(table, metadata, settings):
    run = estimate(table, metadata, **QUICK | settings)[1].run
    return {warning["code"]: warning for warning in run["diagnostics"]["warnings"]}


def with_effects(table, labels, seed):
    codes = pd.factorize(labels)[0]
    return (table * np.exp(np.random.default_rng(seed).normal(0, 1, (codes.max() + 1, table.shape[1])))[codes]).round()


def caged():
    place = TREATED.groupby(TREATED).cumcount()
    mouse, cage = (STUDY.metadata["group"] + (place // size).astype(str) for size in (3, 6))
    table = with_effects(with_effects(STUDY.table, mouse, 0), cage, 1)
    return table, STUDY.metadata[["group"]].assign(mouse="m" + mouse, cage=cage), {}


def drugged():
    table, takes = STUDY.table.copy(), TREATED ^ (np.arange(96) % 6 == 0)
    table.loc[takes, (table.loc[:, STUDY.truth == 0] > 0).mean().nlargest(16).index[-6:]] *= 12
    return table, STUDY.metadata[["group", "age"]].assign(drug=takes.map(str)), {"adjust": ["age"]}


def reads_as_load():
    return STUDY.table, STUDY.metadata[["group"]].assign(total=STUDY.table.sum(axis=1)), {"load": "total"}


def unmatched():
    study = simulate(60, 100, depth_gap=8)
    return study.table, study.metadata, {"match_depth": False}


@pytest.mark.parametrize(
    ("study", "code", "cure"),
    [
        (caged, "not_independent", {"subject": "mouse", "cluster": "cage"}),
        (drugged, "explained", {"adjust": ["age", "drug"]}),
        (reads_as_load, "doubtful_load", {"load": None}),
        (unmatched, "depth_not_matched", {"match_depth": True}),
    ],
)
def test_following_a_cure_ends_its_warning(study, code, cure):
    table, metadata, settings = study()
    assert warnings(table, metadata, settings)[code]["cure"] == cure
    assert code not in warnings(table, metadata, settings | cure)


def test_a_refusal_gives_a_cure_that_passes_the_refusals_behind_it():
    metadata = STUDY.metadata.assign(visit=np.arange(96) // 2 % 3, cage=(np.arange(96) // 4).astype(str))
    settings = {"cluster": "cage", "by": ["visit"]}
    with pytest.raises(Refusal) as refused:
        warnings(STUDY.table, metadata, settings)
    assert refused.value.cure == {"subject": "cage", "cluster": None, "categorical": ["visit"]}
    warnings(STUDY.table, metadata, settings | refused.value.cure)


def test_no_cure_is_offered_that_would_be_refused():
    with pytest.raises(Refusal) as refused:
        ratios(STUDY.table, STUDY.metadata, STUDY.table.columns[0], test=["group"], cluster="no such column")
    assert refused.value.cure is None


@pytest.mark.parametrize(
    ("name", "offered"), [("load", True), ("qPCR", True), ("16S_copies_per_g", True), ("viral_load", False)]
)
def test_a_load_that_was_not_given_is_offered_and_not_adjusted_for(name, offered):
    study = simulate(60, 50, changed=0.4, rising=0, fold=(6, 10))
    metadata = study.metadata[["group"]].assign(**{name: study.metadata["load"]})
    said = estimate(study.table, metadata, **QUICK)[1].run["diagnostics"]
    assert [note["cure"] for note in said["remarks"] if note["topic"] == "load"] == [{"load": name}] * offered
    assert said["alternatives"]["n_columns"] == (not offered)
