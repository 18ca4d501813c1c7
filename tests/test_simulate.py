import numpy as np
import pandas as pd
import pytest

from q2_ifaa.simulate import SPIKE_IN, simulate


def test_the_seed_decides_the_study():
    pd.testing.assert_frame_equal(simulate(seed=3).table, simulate(seed=3).table)
    assert not simulate(seed=3).table.equals(simulate(seed=4).table)


def test_share_direction_and_size_of_the_changes():
    truth = simulate(n_features=200, changed=0.2, rising=0.75, fold=(2, 4)).truth
    assert ((truth > 0).sum(), (truth < 0).sum()) == (30, 10)
    assert truth[truth != 0].abs().between(np.log(2), np.log(4)).all()


@pytest.mark.parametrize("scale", ["load", SPIKE_IN])
def test_the_truth_is_the_change_in_absolute_abundance(scale):
    study = simulate(2000, 20, changed=0.6, rising=1, spread=0.5, depth=10**6, depth_gap=4, spike_in=True)
    microbes = study.table.drop(columns=SPIKE_IN)
    per_read = study.metadata["load"] / microbes.sum(axis=1) if scale == "load" else 1 / study.table[SPIKE_IN]
    means = np.log(microbes.where(microbes > 0).mul(per_read, axis=0)).groupby(study.metadata["group"]).mean()
    np.testing.assert_allclose(means.loc["treated"] - means.loc["control"], study.truth[microbes.columns], atol=0.15)


def test_depth_gap_and_absences():
    study = simulate(400, 50, depth=10**6, depth_gap=10, absent=0.4, spread=0.5)
    depth = study.table.sum(axis=1).groupby(study.metadata["group"]).mean()
    assert depth["treated"] / depth["control"] == pytest.approx(10, rel=0.1)
    assert (study.table == 0).to_numpy().mean() == pytest.approx(0.4, abs=0.08)


@pytest.mark.parametrize(
    ("design", "samples", "groups"), [("independent", 1, 1), ("paired", 2, 2), ("clustered", 4, 1)]
)
def test_what_each_subject_gives(design, samples, groups):
    by_subject = simulate(design=design).metadata.groupby("subject")["group"]
    assert set(by_subject.size()) == {samples}
    assert set(by_subject.nunique()) == {groups}
