import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from q2_ifaa.core.datatypes import Table
from q2_ifaa.core.study import as_table


@pytest.mark.parametrize(
    "convert",
    [
        lambda frame: frame,
        lambda frame: pd.DataFrame(np.asfortranarray(frame), frame.index, frame.columns),
        lambda frame: frame.astype(np.uint8),
        lambda frame: frame.astype("Int64"),
        lambda frame: frame.astype(object),
        lambda frame: frame.astype({"Dorea": int}),
        lambda frame: frame.astype(pd.SparseDtype(float, 0)),
        lambda frame: frame.astype(pd.SparseDtype(float, np.nan)),
        lambda frame: Table(sparse.csc_matrix(frame.T.to_numpy(int)), list(frame.columns), list(frame.index)),
    ],
)
def test_every_storage_gives_the_same_table(counts, convert):
    table = as_table(convert(counts))
    assert (table.feature_ids, table.sample_ids) == (list(counts.columns), list(counts.index))
    assert (table.values.format, table.values.dtype) == ("csr", np.float64)
    assert table.values.nnz == np.count_nonzero(counts)
    np.testing.assert_array_equal(table.values.toarray(), counts.T)


def test_stored_zeros_go_without_changing_the_input():
    given = sparse.csr_matrix(([3.0, 0.0, 1.0], [2, 1, 0], [0, 3]), shape=(1, 3))
    values = as_table(Table(given, ["f"], ["a", "b", "c"])).values
    assert (values.data.tolist(), values.indices.tolist()) == ([1, 3], [0, 2])
    assert (given.data.tolist(), given.indices.tolist()) == ([3, 0, 1], [2, 1, 0])


@pytest.mark.parametrize(
    "value, message",
    [(-2, "negative values: -2"), (np.nan, "infinite values: nan"), (np.inf, "values: inf"), ("x", "'x'")],
)
def test_a_bad_value_is_named_with_its_cell(counts, value, message):
    counts["Dorea"] = [value if sample == "s04" else 1 for sample in counts.index]
    with pytest.raises(ValueError, match=f"{message} for feature 'Dorea' in sample 's04'"):
        as_table(counts)


@pytest.mark.parametrize(
    "spoil, message",
    [
        (lambda frame: frame.rename(columns={"Dorea": "Blautia"}), "repeats the feature id 'Blautia'"),
        (lambda frame: frame.rename(index={"s01": 1, "s02": "1"}), "repeats the sample id '1'"),
        (lambda frame: frame.iloc[:0], "empty"),
        (lambda frame: frame * 0, "only zeros"),
        (lambda frame: frame.to_numpy(), "not ndarray"),
        (lambda frame: Table(sparse.csr_matrix(frame), list(frame.columns), list(frame.index)), "features in rows"),
    ],
)
def test_a_malformed_table_is_refused(counts, spoil, message):
    with pytest.raises(ValueError, match=message):
        as_table(spoil(counts))
