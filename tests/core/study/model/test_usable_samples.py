import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from q2_ifaa.core.datatypes import Table


def test_everything_is_sorted_and_stays_aligned(study, counts, sheet):
    table, metadata = counts.sample(frac=1, random_state=1).iloc[:, ::-1], sheet.sample(frac=1, random_state=2)
    prepared = study(table, metadata, adjust=["age"], subject="host", load="cells")
    assert (prepared.table.sample_ids, prepared.table.feature_ids) == (list(counts.index), list(counts.columns))
    np.testing.assert_array_equal(prepared.table.values.toarray(), counts.T)
    assert prepared.table.values.has_canonical_format
    age, group = prepared.columns
    assert age.values.tolist() == sheet["age"].tolist()
    assert [group.levels[code] for code in group.values] == sheet["group"].tolist()
    assert (prepared.subjects.tolist(), prepared.load.tolist()) == (sheet["host"].tolist(), sheet["cells"].tolist())
    assert (prepared.notes, prepared.samples_left_out) == ((), {})


def test_only_what_the_model_needs_leaves_a_sample_out(study, counts, sheet):
    counts.loc["s00"], counts.loc["s01"] = 0, [0, 0, 7, 0, 0]
    sheet.loc["s02", ["age", "group"]] = np.nan
    sheet.loc["s03", "host"] = " "
    sheet.loc["s04", "cells"] = np.nan
    sheet.loc["s05", "body-site"] = np.nan
    prepared = study(adjust=["age"], subject="host", depth="cells")
    assert prepared.samples_left_out == {
        "s00": "no non-zero feature",
        "s01": "only one non-zero feature",
        "s02": "no value for 'age', 'group'",
        "s03": "no value for 'host'",
        "s04": "no value for 'cells'",
    }
    np.testing.assert_array_equal(prepared.table.values.toarray(), counts.iloc[5:].T)


def test_extra_samples_in_the_metadata_bring_no_level(study, sheet):
    sheet.loc["blank"] = ["water", "none", 0, "h0", 0]
    prepared = study(load="cells")
    assert prepared.columns[0].levels == ("control", "treated")
    assert prepared.notes == ("The metadata has 1 sample that the table does not.",)


def test_numbers_as_ids_match_their_text(study, counts, sheet):
    counts.index, sheet.index = range(100, 112), map(str, range(100, 112))
    assert study().table.sample_ids == list(sheet.index)


@pytest.mark.parametrize(
    "spoil, message",
    [
        (lambda frame: frame.drop(["s03", "s07"]), "lacks 2 of the table's 12 samples: 's03', 's07'. Add them"),
        (lambda frame: frame.rename(index={"s03": "S-03"}), "It has 'S-03' for 's03'"),
        (lambda frame: frame.rename(index=lambda name: f"x{name}"), "same study"),
        (lambda frame: frame.reset_index(), "set_index"),
        (lambda frame: frame.rename(index={"s03": "s04"}), "metadata repeats the sample id 's04'"),
        (lambda frame: frame.rename(columns={"age": "group"}), "repeats the column name 'group'"),
        (lambda frame: frame.assign(group=np.nan), "'group' is empty for every sample"),
        (lambda frame: frame["group"], "not Series"),
        (lambda frame: frame.iloc[:0], "metadata is empty"),
    ],
)
def test_metadata_that_does_not_fit_the_table_is_refused(study, sheet, spoil, message):
    with pytest.raises(ValueError, match=message):
        study(metadata=spoil(sheet))


def test_a_transposed_table_is_recognised(study, counts):
    with pytest.raises(ValueError, match="seems to be transposed"):
        study(counts.T)


def test_too_few_samples_are_refused_with_where_the_rest_went(study, counts, sheet):
    assert len(study(counts.iloc[:4]).table.sample_ids) == 4
    sheet.loc["s03":, "age"] = np.nan
    with pytest.raises(ValueError, match=r"Only 3 of the table's 12 samples.*no value for 'age' \(9 samples\)"):
        study(adjust=["age"])


def test_a_sample_needs_one_of_the_reference_features(study, counts):
    counts.loc["s03", "Dorea"] = 0
    prepared = study(counts.iloc[:, ::-1], reference_features=["spike", "Dorea"])
    assert prepared.samples_left_out == {"s03": "no reference feature present"}
    assert [prepared.table.feature_ids[row] for row in prepared.known_references] == ["Dorea", "spike"]


def test_unusable_reference_features_are_refused(study, counts, sheet):
    with pytest.raises(ValueError, match="names 'Spike'.*Did you mean 'spike'"):
        study(reference_features=["Spike"])
    with pytest.raises(ValueError, match="none is left to test"):
        study(reference_features=list(counts.columns))
    counts["spike"], sheet.loc["s00", "group"] = [9] + [0] * 11, np.nan
    with pytest.raises(ValueError, match="'spike' is zero in every usable sample"):
        study(reference_features=["spike", "Dorea"])


def test_a_table_too_large_to_be_dense_is_prepared(study):
    n = 100_000  # 80 GB if dense
    values = sparse.diags([1.0, 2.0], [0, 1], shape=(n, n), format="csr")
    samples = [f"s{i}" for i in range(n)]
    table = Table(values, [f"f{i}" for i in range(n)], samples)
    prepared = study(table, pd.DataFrame({"group": range(n)}, samples), prevalence_cutoff=0)
    assert (list(prepared.samples_left_out), prepared.table.values.nnz) == (["s0"], 2 * n - 2)
