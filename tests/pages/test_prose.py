import math

import pytest

from q2_ifaa.pages.words.prose import folds, listed, percent


@pytest.mark.parametrize(
    ("ratios", "texts"),
    [
        ((3.21, 1.94, 5.36), ("3.2", "1.9", "5.4")),
        ((0.0123, 0.00456, 0.5), ("0.012", "0.0046", "0.50")),
        ((1.5, 1.004, 2.24), ("1.500", "1.004", "2.240")),  # 1.0 would seem to hold "no change"
        ((1.0012, 1.0007, 1.0017), ("1.0012", "1.0007", "1.0017")),
        ((1234, 567, 2e7), ("1200", "570", "2.0e+7")),
    ],
)
def test_an_interval_keeps_the_digits_it_needs(ratios, texts):
    assert folds(*map(math.log, ratios)) == texts


def test_a_ratio_past_the_largest_float_still_prints():
    assert folds(1000, 900, 1100)[0] == "2.0e+434"


def test_lists_and_shares():
    assert [listed(names, 3) for names in ("a", "ab", "abc", "abcd")] == [
        "a",
        "a and b",
        "a, b and c",
        "a, b and 2 more",
    ]
    assert [percent(share) for share in (0.05, 0.0996, 0.125, 0.998, 1)] == ["5%", "10%", "12.5%", "99.8%", "100%"]
