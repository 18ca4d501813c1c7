import pytest

from q2_ifaa.core.study import as_table, check_origin


@pytest.fixture
def run(counts):
    used = counts.iloc[1:]
    return {"samples": {"ids": list(used.index), "totals": list(used.sum(axis=1))}, "features": {"n_input": 5}}


@pytest.mark.parametrize(
    "change, message",
    [
        (lambda frame: frame.drop("s05"), r"lacks 1 sample that the run used \('s05'\)"),
        (lambda frame: frame.rename(columns={"Dorea": "other"}), r"lacks 1 feature of the result \('Dorea'\)"),
        (lambda frame: frame.assign(extra=0), "has 6 features, and the run's table had 5"),
        (lambda frame: frame.div(frame.sum(axis=1), axis=0), "sample 's01' sums to 1 here"),
        (lambda frame: frame.rename(index={"s02": "s03", "s03": "s02"}), "sample 's02' sums to"),
    ],
)
def test_only_the_analysed_table_passes_in_any_order(counts, run, change, message):
    check_origin(as_table(counts.iloc[::-1, ::-1]), run, counts.columns)
    with pytest.raises(ValueError, match=message):
        check_origin(as_table(change(counts)), run, counts.columns)
