import numpy as np
import pytest
from scipy import stats

from q2_ifaa.core.numerics import moderate


def test_moderated_t_has_its_rate_and_the_priors_degrees_of_freedom():
    rng = np.random.default_rng(0)
    level, df = rng.normal(size=40_000), rng.integers(2, 9, 40_000) * 1.0
    true = np.exp(level) * 6 / rng.chisquare(6, 40_000)
    variances, total_df = moderate(true * rng.chisquare(df) / df, df, level)
    assert total_df - df == pytest.approx(6, abs=0.6)
    p = 2 * stats.t.sf(np.abs(rng.normal(0, np.sqrt(true / variances))), total_df)
    assert (p < 0.01).mean() == pytest.approx(0.01, rel=0.15)


@pytest.mark.parametrize("n", [2, 3, 6])
def test_a_few_like_variances_lend_no_more_degrees_of_freedom_than_their_line_leaves(n):
    assert moderate(np.ones(n), np.full(n, 4.0), np.arange(n))[1] == pytest.approx(4 + n - 2)
