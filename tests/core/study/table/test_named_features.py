import re

import numpy as np
import pytest

from q2_ifaa.core import estimate, ratios


def test_two_phyla_get_advice_that_works(trial):
    table = trial.table.T.groupby(np.where(trial.truth > 0, "Firmicutes", "Bacteroidota")).sum().T
    with pytest.raises(ValueError, match="only 2 features.*finer rank.*`ratios`.*`load`") as refusal:
        estimate(table, trial.metadata, test=["group"])
    assert "cutoff" not in str(refusal.value)
    assert ratios(table, trial.metadata, "Bacteroidota", test=["group"]).table["significant"].any()
    assert estimate(table, trial.metadata, test=["group"], load="load")[1].table["significant"].any()


def test_one_feature_is_blamed_and_not_the_samples(trial, checked):
    with pytest.raises(ValueError, match="only one feature, 'Bacteria'"):
        checked(trial.table.sum(axis=1).to_frame("Bacteria"))


def test_the_advised_cutoff_works(trial):
    table = trial.table.T.groupby(np.arange(100) % 2).sum().T.assign(rare=[40] * 4 + [0] * 56)
    with pytest.raises(ValueError, match="Only 2 of the 3 features") as refusal:
        estimate(table, trial.metadata, test=["group"])
    cutoff = float(re.search(r"`prevalence_cutoff` to ([\d.]+)", str(refusal.value))[1])
    assert (
        estimate(table, trial.metadata, test=["group"], prevalence_cutoff=cutoff)[1].run["features"]["n_analysed"] == 3
    )
