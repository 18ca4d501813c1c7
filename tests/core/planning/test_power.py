"""Power, against the t test's formula and against runs on new samples with changes put in."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from q2_ifaa import core
from q2_ifaa.core.planning import DEALT
from q2_ifaa.simulate import simulate


def habitat(rng, subjects, each=1, alike=0.0, level=(0, 7), m=60):
    """Log-normal features with a standard deviation of 1, beside a steady one that sets the library size."""
    own = np.repeat(rng.normal(size=(subjects, m)), each, axis=0) * np.sqrt(alike)
    logs = np.linspace(*level, m) + own + rng.normal(size=own.shape) * np.sqrt(1 - alike)
    table = pd.DataFrame(rng.poisson(np.exp(logs))).add_prefix("f").assign(steady=rng.poisson(1e7, len(own)))
    table.index = table.index.astype(str)
    return table, pd.DataFrame({"host": (np.arange(len(own)) // each).astype(str)}, table.index)


def mean_power(table, n, fold, column="power", **given):
    return core.power(table, [n], [fold], **given).query("feature_id != 'steady'")[column].mean()


def test_an_abundant_lone_change_has_the_power_of_a_t_test_at_bonferronis_cutoff():
    table = habitat(np.random.default_rng(0), 400, level=(9, 9))[0]
    for n, fold in [(60, 3), (200, 1.7), (8000, 1.08)]:
        expected = stats.nct.sf(stats.t.isf(0.025 / 61, n - 2), n - 2, np.log(fold) * np.sqrt(n) / 2)
        assert mean_power(table, n, fold, changed_share=1e-9) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    ("n", "layout"),
    [(50, {}), (90, {"group_share": 1 / 6}), (12, {"paired": True}), (36, {"cluster_size": 3})],
    ids=["plain", "unequal", "paired", "clustered"],
)
def test_the_power_comes_true(n, layout):
    rng, each = np.random.default_rng(0), 2 if "paired" in layout else layout.get("cluster_size", 1)
    pilot, hosts = habitat(rng, 40, each, 0.6)
    told = mean_power(pilot, n, 3, **layout, **({"metadata": hosts, "subject": "host"} if each > 1 else {}))
    found = []
    for _ in range(25):
        table, metadata = habitat(rng, n, each, 0.6)
        x = np.arange(len(table)) % 2 if "paired" in layout else metadata["host"].astype(int).to_numpy()
        x = x if "paired" in layout else x < n * layout.get("group_share", 0.5)
        changed, falls = rng.choice(table.columns[:-1], 6, replace=False), np.arange(6) % 2
        table[changed] = rng.binomial(table[changed], np.where(x[:, None] == falls, 1 / 3, 1))
        settings = {"subject": "host" if each > 1 else None, "n_permutations": 4, "check_alternatives": False}
        rows = core.estimate(table, metadata.assign(x=np.where(x, "b", "a")), test=["x"], **settings)[1].table
        found.append(rows.set_index("feature_id")["significant"][changed].mean())
    assert 0.3 < told < 0.85
    assert told == pytest.approx(np.mean(found), abs=0.12)


def test_a_correlation_is_measured_or_given():
    table, hosts = habitat(np.random.default_rng(0), 60, 2, 0.6, level=(6, 8))
    sizing = core.plan(table, fold_changes=[2], paired=True, metadata=hosts, subject="host").sizing
    assert sizing.correlation == pytest.approx(0.6, abs=0.05)
    unrelated = mean_power(table, 50, 2, cluster_size=2, correlation=0)
    assert unrelated == pytest.approx(mean_power(table, 100, 2), abs=0.04)
    copies = mean_power(table, 50, 2, cluster_size=2, correlation=0.99)
    assert copies == pytest.approx(mean_power(table, 50, 2), abs=0.01)


def test_depth_helps_scarce_features_as_far_as_was_said_and_abundant_ones_not_at_all():
    rng = np.random.default_rng(0)
    shallow, deep = (habitat(rng, 300, level=(low, low + 1))[0] for low in (-2, -2 + np.log(2)))
    told = mean_power(shallow, 200, 2, "power_twice_depth")
    assert told == pytest.approx(mean_power(deep, 200, 2), abs=0.08)
    assert mean_power(shallow, 200, 2) + 0.1 < told < mean_power(shallow, 200, 2, "power_twice_samples")
    rich = habitat(rng, 100, level=(8, 9))[0]
    assert mean_power(rich, 60, 2, "power_twice_depth") == pytest.approx(mean_power(rich, 60, 2), abs=0.005)


@pytest.fixture(scope="module")
def table():
    return simulate(30, 60).table.assign(rare=[5] + [0] * 29)


def test_every_feature_has_its_rows_and_more_is_never_worse(table):
    rows = core.power(table, [20, 80, 320], [1.05, 2, 8])
    grid = rows.sort_values(["feature_id", "n", "fold_change"])["power"].to_numpy().reshape(61, 3, 3)
    assert set(rows["feature_id"][rows["power"].isna()]) == set(table.columns[(table > 0).mean() < 0.1]) >= {"rare"}
    assert np.nanmin(np.diff(grid, axis=1)) >= 0 and np.nanmin(np.diff(grid, axis=2)) >= 0
    assert 0 < np.nanmin(grid) < 0.01 < 0.99 < np.nanmax(grid) <= 1


def test_order_names_and_units_change_nothing(table):
    other = table.iloc[::-1, ::-1].set_axis([f"s{i}" for i in range(30)])
    for given in (other, other.div(other.sum(axis=1), axis=0)):
        pd.testing.assert_frame_equal(core.power(given, [50], [3]), core.power(table, [50], [3]), atol=1e-6)


def test_the_size_needed_has_the_power_that_was_asked(table):
    sizing = core.plan(table, fold_changes=[1.01, 3], target_power=0.9).sizing
    tiny, needed = sizing.needed.query("kind == 'common'")["n"]
    powers = core.power(table, [round(0.85 * needed), needed], [3]).query("prevalence >= 0.5").groupby("n")["power"]
    assert np.isnan(tiny) and powers.mean().iloc[0] < 0.9 <= powers.mean().iloc[1] + 0.002


def test_what_is_amiss_with_the_table_is_said(table):
    table = table.rename(columns={table.sum().idxmax(): "d__Bacteria;p__Cyanobacteria;o__Chloroplast"})
    table.iloc[0] = 0
    with pytest.warns(UserWarning) as caught:
        core.power(table, [50], [2])
    said = " ".join(str(each.message) for each in caught)
    assert f"{table.index[0]!r} (no non-zero feature)" in said and "not known microbes" in said and DEALT not in said


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"fold_changes": [0.5]}, "2 stands for both a doubling and a halving"),
        ({"fold_changes": [1]}, "`fold_changes` holds 1"),
        ({"fold_changes": [np.nan]}, "`fold_changes` holds nan"),
        ({"fold_changes": 2}, "must be a list"),
        ({"sizes": [4]}, "whole numbers from 6"),
        ({"sizes": [10], "group_share": 0.1}, "at least 20"),
        ({"group_share": 25}, "`group_share` must be"),
        ({"changed_share": 0}, "`changed_share` must be"),
        ({"paired": "yes"}, "True or False"),
        ({"paired": True}, "give a `correlation`"),
        ({"paired": True, "cluster_size": 2}, "takes neither"),
        ({"cluster_size": 0}, "from 1 to"),
        ({"correlation": 0.5}, "Add `paired`"),
        ({"paired": True, "correlation": 1}, "below 1"),
        ({"subject": "host"}, "Give the metadata too"),
        ({"fdr": 5}, "`fdr` must be"),
    ],
)
@pytest.mark.parametrize("function", [core.power, core.plan])
def test_a_request_that_makes_no_sense_is_refused(table, function, given, words):
    with pytest.raises(ValueError, match=words):
        function(table, **{"sizes": [50], "fold_changes": [2], **given})


def test_a_pilot_that_cannot_tell_is_refused(table):
    def hosts(labels):
        return {"metadata": pd.DataFrame({"host": labels.astype(str)}, table.index), "subject": "host"}

    for given, more, words in [
        (table[:9], {}, "has 9 samples, too few"),
        (table.mul(np.arange(30) < 8, axis=0), {}, "has 8 usable samples"),
        (table, hosts(np.arange(30) % 6), "has 6 subjects"),
        (table, {"paired": True, **hosts(np.arange(30) % 28)}, "too few to tell how alike"),
    ]:
        with pytest.raises(ValueError, match=words):
            core.power(given, [50], [2], **more)


def test_a_plan_refuses_what_it_would_not_use():
    study = simulate(20, 30)
    pilot = core.estimate(study.table, study.metadata, test=["group"])[1]
    with pytest.raises(ValueError, match="Give either or both"):
        core.plan()
    for given in ({"fold_changes": [2]}, {"paired": True}, {"fdr": 0.1}, {"metadata": study.metadata}):
        with pytest.raises(ValueError, match=f"`{next(iter(given))}` serves only for power"):
            core.plan(coefficients=pilot, **given)
