import numpy as np
import pytest

IDS = 1000 + np.random.RandomState(0).permutation(500)[:60]


@pytest.mark.parametrize(
    "in_table, in_metadata, ids",
    [("sample-id", "sample-id", IDS), ("mouse", "animal", IDS), ("Unnamed: 0", None, IDS), ("x", None, np.r_[0:60])],
)
def test_frames_read_without_an_index_are_refused(trial, checked, in_table, in_metadata, ids):
    table = trial.table.assign(**{in_table: ids}).reset_index(drop=True)
    metadata = trial.metadata.assign(**({in_metadata: ids} if in_metadata else {})).iloc[::-1].reset_index(drop=True)
    for frame in (table, table.iloc[5:]):
        with pytest.raises(ValueError, match=f"column '{in_table}' holds sample ids.*set_index"):
            checked(frame, metadata)


def test_ids_left_beside_the_index_are_refused(trial, checked):
    with pytest.raises(ValueError, match="column 'SampleID' holds sample ids"):
        checked(trial.table.assign(SampleID=IDS))


def test_frames_without_any_ids_are_matched_by_row_and_noted(trial, checked):
    (note,) = checked(trial.table.reset_index(drop=True), trial.metadata.reset_index(drop=True)).notes
    assert "by their numbers" in note


def test_metadata_among_the_features_gets_a_warning_unless_it_is_the_reference(trial, checked):
    table = trial.table.assign(age=trial.metadata["age"])
    assert "'age'" in dict(checked(table).warnings)["metadata_in_table"]
    assert checked(table, reference_features=["age"]).warnings == ()
    assert checked(table.assign(age=trial.table["ASV001"])).warnings == ()
