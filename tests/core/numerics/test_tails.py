import numpy as np
import pytest
from scipy import special, stats

from q2_ifaa.core.numerics import from_student, two_sided, unskewed


def test_a_t_keeps_its_p_value():
    t, df = np.array([-30.0, -1, 0, 4]), np.array([3.0, 10, 5, 2])
    assert two_sided(from_student(t, df)) == pytest.approx(2 * stats.t.sf(np.abs(t), df))
    assert (np.sign(from_student(t, df)) == np.sign(t)).all()


def test_a_skewed_estimate_gets_the_tail_of_a_gamma():
    ours = special.ndtr(-unskewed(np.array([5.0]), np.array([1.0]))[0])
    assert 1 <= ours / stats.gamma.sf(4 + 5 * 2, 4) < 2


def test_a_rare_count_is_not_overrated_as_the_normal_tail_overrates_it():
    n, chance, seen = 20, 0.05, 6
    spread = np.sqrt(n * chance * (1 - chance))
    z, exact = (seen - n * chance) / spread, stats.binom.sf(seen - 1, n, chance)
    assert 1 <= special.ndtr(-unskewed(np.array([z]), np.array([(1 - 2 * chance) / spread]))[0]) / exact < 3
    assert special.ndtr(-z) < exact / 100
