"""The list of the metadata's columns."""

from typing import get_args

from q2_ifaa.core.record import Fate
from q2_ifaa.pages.words.fates import FATES


def test_every_fate_has_words():
    assert set(FATES) == set(get_args(Fate))


def test_the_report_names_every_column_with_what_became_of_it(trial, trial_report, read):
    page = read(trial_report)
    assert sorted(page.texts("#fates bdi")) == sorted(trial.metadata.columns)
    assert "as with ids and free text. subject" in page.text("#fates")
