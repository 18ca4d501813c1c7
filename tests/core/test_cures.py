"""Every warning, note and refusal that has a cure is provoked here. With its cure the run is accepted, and it is gone.

A case gives the table, the metadata and the settings that provoke it.
"""

import re

import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import Refusal, estimate, ratios
from q2_ifaa.simulate import SPIKE_IN, simulate

from .spoilt import QUICK as FEW_DRAWS
from .spoilt import TWO_ARMS, resistance_genes, run, two_arms

STUDY = simulate(96, 50, changed=0.15, fold=(4, 10), seed=2)
TREATED = STUDY.metadata["group"] == "treated"
PLACE = TREATED.groupby(TREATED).cumcount()
QUICK = {"test": ["group"], **FEW_DRAWS}


def said(table, metadata, settings):
    """Each message, with its cure. A warning's begins with its code."""
    try:
        remarks = run(table, metadata, **settings).run["diagnostics"]
    except ValueError as error:
        return {f"refused: {error}": getattr(error, "cure", None)}
    every = [*remarks["warnings"], *remarks["remarks"]]
    return {f"{each.get('code', 'note')}: {each['message']}": each["cure"] for each in every}


def plain(columns=(), table=STUDY.table, **settings):
    return table, STUDY.metadata[["group"]].assign(**dict(columns)), settings


def with_effects(table, labels, seed, size=1):
    codes = pd.factorize(labels)[0]
    effects = np.random.default_rng(seed).normal(0, size, (codes.max() + 1, table.shape[1]))
    return (table * np.exp(effects)[codes]).round()


def caged():
    mouse, cage = (STUDY.metadata["group"] + (PLACE // size).astype(str) for size in (3, 6))
    return plain({"mouse": "m" + mouse, "cage": cage}, with_effects(with_effects(STUDY.table, mouse, 0), cage, 1))


def drugged():
    table, takes = STUDY.table.copy(), TREATED ^ (np.arange(96) % 6 == 0)
    table.loc[takes, (table.loc[:, STUDY.truth == 0] > 0).mean().nlargest(16).index[-6:]] *= 12
    return plain({"age": STUDY.metadata["age"], "drug": takes.map(str)}, table, adjust=["age"])


def batched():
    order = np.argsort(np.argsort(TREATED + 0.8 * np.random.default_rng(0).normal(size=96)))
    batch = np.array([2, 4, 1, 3])[order // 24]
    return plain({"x": batch}, with_effects(simulate(96, 50, changed=0).table, batch, 0, 1.5))


def few_sites():
    site = pd.Series(np.arange(96) // 2 % 3, TREATED.index).map("site{}".format)
    return plain({"site": site}, with_effects(STUDY.table, site + STUDY.metadata["group"], 0, 0.5), subject="site")


def unstable_reference():
    study = simulate(100, spread=1, spike_in=True)
    stable = (study.table.loc[:, study.truth == 0] > 0).mean().nlargest(5).index
    return study.table, study.metadata, {"reference_features": [*{SPIKE_IN, *stable}, study.truth.abs().idxmax()]}


def rounded():
    study = simulate(100, 150, depth=4000, depth_gap=3)
    return np.rint(study.table.div(study.table.sum(axis=1), axis=0) * 10_000), study.metadata[["group"]], {}


def floored():
    study = simulate(60, 150, noise=1.2, depth=1_000_000, depth_gap=5)
    return study.table.where(study.table >= np.geomspace(1000, 4000, 150), 0), study.metadata[["group"]], {}


def unmatched():
    study = simulate(60, 100, depth_gap=8)
    return study.table, study.metadata, {"match_depth": False}


def curved():
    study = simulate(200, 40, design="trial", absent=0, spread=0.7)
    week = study.metadata["week"] + np.arange(200) / 1000
    return study.table, study.metadata.assign(week=week), {"test": ["week"], "by": ["group"], "subject": "subject"}


def late_arm(weeks, both_late=False):
    table, metadata = two_arms(weeks=weeks)
    metadata.loc[(metadata["week"] == weeks[0]) & both_late, ["arm", "mouse"]] = ["other", "stray"]
    return table[(metadata["arm"] != "treated") | (metadata["week"] > weeks[0])], metadata, TWO_ARMS


def rare():
    return plain(table=STUDY.table.where(np.arange(96)[:, None] % 25 == np.arange(50) // 2, 0) + 0.0, fdr=0.1)


AGE, DOSE = {"age": STUDY.metadata["age"]}, {"dose": PLACE % 3 * 1.0}
CASES = {
    "not_independent: Samples": (caged, {"subject": "mouse", "cluster": "cage"}),
    "not_independent: Subjects": (lambda: (*two_arms(drift=0.4), TWO_ARMS), {"cluster": "cage"}),
    "unpaired": (lambda: (*two_arms(changed=12, own=1.5), TWO_ARMS | {"subject": None}), {"subject": "mouse"}),
    "few_groups": (few_sites, {"subject": None, "adjust": ["site"]}),
    "explained.*'drug'": (drugged, {"adjust": ["age", "drug"]}),
    "explained.*`categorical`": (batched, {"adjust": ["x"], "categorical": ["x"]}),
    "references_disagree": (unstable_reference, None),
    "counts_lost": (rounded, {"table_kind": "profile"}),
    "seems_a_profile": (floored, {"table_kind": "profile"}),
    "depth_not_matched": (unmatched, {"match_depth": True}),
    "share_of_depth": (lambda: (*resistance_genes(), {"depth": "reads"}), {"denominator": "reads"}),
    "doubtful_load.*reads": (lambda: plain({"total": STUDY.table.sum(axis=1)}, load="total"), {"load": None}),
    "doubtful_load.*every sample": (lambda: plain({"total": 5.0}, load="total"), {"load": None}),
    "curved": (curved, {"smooth": ["week"]}),
    "numbered_groups": (lambda: plain({"run": PLACE % 4}, adjust=["run"]), {"categorical": ["run"]}),
    "dates": (lambda: plain({"on": 20210130 + PLACE % 3 * 100 * 2}, adjust=["on"]), {"categorical": ["on"]}),
    "range_extreme": (lambda: plain(AGE, test=["age"], load_fold_range=[0.8, 0.9]), None),
    "baseline_not_shared": (lambda: late_arm((2, 4, 12)), {"reference_levels": ["week::4"]}),
    "note.*one slope": (lambda: plain({"x": PLACE % 4}, adjust=["x"]), {"categorical": ["x"]}),
    "note.*smaller groups": (lambda: plain({"x": TREATED.map(str) + (PLACE // 12).map(str)}), {"subject": "x"}),
    "note.*category": (lambda: plain({"x": pd.Categorical(PLACE % 2, [1, 0])}, test=["x"]), None),
    "note.*'pre'": (lambda: plain({"x": np.where(TREATED, "post", "pre")}, test=["x"]), None),
    "refused.*needs `subject`": (lambda: plain({"x": PLACE}, cluster="x"), {"subject": "x", "cluster": None}),
    "refused.*`n_permutations`": (lambda: plain(n_permutations=2), {"n_permutations": 4}),
    "refused.*No real load": (lambda: plain(AGE, test=["age"], load_fold_range=[0.2, 0.5]), None),
    "refused.*no baseline": (lambda: plain(DOSE, test=["dose"], reference_levels=["dose::0.0"]), None),
    "refused.*`by` names": (lambda: plain(DOSE, by=["dose"]), {"categorical": ["dose"]}),
    "refused.*None of the terms": (lambda: late_arm((2, 4, 12), both_late=True), {"reference_levels": ["week::4"]}),
    "refused.*`prevalence_cutoff`": (rare, None),
    "refused.*fractions": (lambda: plain(table=STUDY.table / 7, table_kind="counts"), {"table_kind": "auto"}),
    "refused.*`test` and `adjust`": (lambda: plain(adjust=["group"]), {"adjust": None}),
    "refused.*`adjust` and `subject`": (lambda: plain({"x": PLACE}, adjust=["x"], subject="x"), {"adjust": None}),
    "refused.*needs numbers": (lambda: plain(smooth=["group"]), {"smooth": None}),
}


def assert_cured(pattern, messages):
    assert not [text for text in messages if text.startswith("refused") or re.match(pattern, text)]


@pytest.mark.parametrize("pattern", CASES)
def test_following_a_cure_ends_its_message(pattern):
    case, expected = CASES[pattern]
    table, metadata, settings = case()
    cure = next(cure for text, cure in said(table, metadata, settings).items() if re.match(pattern, text))
    assert cure and expected in (cure, None)
    assert_cured(pattern, said(table, metadata, settings | cure))


def baseline_as_arm():
    table, metadata = two_arms()
    spoilt = metadata.assign(arm=metadata["arm"].mask(metadata["week"] == 0, "baseline"))
    later = spoilt.groupby("mouse")["arm"].transform("last")
    return (table, spoilt, TWO_ARMS), (table, spoilt.assign(arm=later), TWO_ARMS)


def stratified():
    parts = STUDY.table.rename(columns=lambda name: f"PWY-{name}|g__A.s__B")
    table = pd.concat([3 * STUDY.table.add_prefix("PWY-"), parts], axis=1)
    return plain(table=table), plain(table=table.filter(regex=r"^[^|]*$"))


def with_host():
    table = STUDY.table.assign(host=20_000)
    return plain(table=table), plain(table=table.drop(columns=["host"]))


def hidden_depth():
    study = simulate(60, 150, noise=1.2, depth_gap=5)
    table = study.table.where(study.table >= 3, 0) * np.random.default_rng(0).lognormal(0, 0.5, 150)
    given = table.div(table.sum(axis=1), axis=0), study.metadata[["group"]].assign(reads=study.table.sum(axis=1))
    return (*given, {}), (*given, {"depth": "reads"})


def undirected():
    given = {"load_fold_range": [0.2, 0.5]}
    return plain(**given), plain(**given, reference_levels=["group::control"])


def nested():
    cages = {"cage": TREATED.map(str) + (PLACE // 6).map(str)}
    return plain(cages, adjust=["cage"]), plain(cages, subject="cage")


def two_subjects():
    people = {"x": (PLACE % 2).map("p{}".format)}
    return plain(people, subject="x"), plain(people, adjust=["x"])


@pytest.mark.parametrize(
    ("pattern", "case"),
    [
        ("refused.*that its subject later got", baseline_as_arm),
        ("refused.*give it as `subject`", nested),
        ("refused.*in `adjust` instead of `subject`", two_subjects),
        ("stratified_table", stratified),
        ("not_microbes", with_host),
        ("depth_approximate", hidden_depth),
        ("range_direction", undirected),
    ],
)
def test_so_does_following_advice_that_takes_the_users_own_knowledge(pattern, case):
    before, after = case()
    assert any(re.match(pattern, text) for text in said(*before))
    assert_cured(pattern, said(*after))


def test_a_refusal_gives_a_cure_that_passes_the_refusals_behind_it():
    metadata = STUDY.metadata.assign(visit=np.arange(96) // 2 % 3, cage=(np.arange(96) // 4).astype(str))
    settings = {"cluster": "cage", "by": ["visit"]}
    (cure,) = said(STUDY.table, metadata, settings).values()
    assert cure == {"subject": "cage", "cluster": None, "categorical": ["visit"]}
    estimate(STUDY.table, metadata, **QUICK | settings | cure)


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


def test_a_steady_difference_that_the_knots_miss_is_counted_and_can_be_had():
    study = simulate(80, 60, fold=(2, 3), seed=1)
    metadata, settings = study.metadata[["group", "age"]], QUICK | {"smooth": ["age"], "interactions": ["group:age"]}
    said = estimate(study.table, metadata, **settings)[1].run["diagnostics"]["remarks"]
    [note] = [note for note in said if note["topic"] == "average"]
    assert note["cure"] == {"adjust": ["age"], "interactions": None}
    n = estimate(study.table, metadata, **settings | note["cure"])[1].table["significant"].sum()
    assert f"has {n} findings" in note["message"]
