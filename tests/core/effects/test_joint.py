import numpy as np
import pytest

from q2_ifaa.core.effects import Tests as Pair
from q2_ifaa.core.effects import join


def effects(z_abundance, z_presence, **given):
    return Pair(z_abundance, z_presence, **{"abundance_power": 1, "presence_power": 1, "correlation": 0} | given)


def test_small_joint_p_values_have_their_rate_without_an_effect():
    rng = np.random.default_rng(0)
    shape = (200_000, 1)
    r, z, noise = rng.uniform(0, 0.6, shape), rng.normal(size=shape), rng.normal(size=shape)
    powers = {name: rng.uniform(0.1, 3, shape) for name in ("abundance_power", "presence_power")}
    p = join(effects(z, r * z + np.sqrt(1 - r * r) * noise, correlation=r, **powers)).p
    for level in (0.05, 0.005):
        assert (p < level).mean() == pytest.approx(level, rel=0.15)


def test_unchanged_features_keep_their_error_rate_when_the_changes_go_one_way():
    z = np.random.default_rng(1).normal(size=(2, 50_000, 1)) + 4 * (np.arange(50_000) < 5000)[:, None]
    joint = join(effects(*z))
    small = joint.p[5000:] < 0.01
    assert small.mean() == pytest.approx(0.01, rel=0.15)
    assert (joint.sign[5000:][small] > 0).mean() > 0.9


def test_the_error_rate_goes_to_the_kind_of_change_that_other_features_show():
    z = np.random.default_rng(2).normal(size=(2, 1000, 1))
    z[1, :100] -= 5
    assert join(effects(*z)).shifts.max() < 0.3


def test_features_that_move_together_teach_nothing_unless_one_is_a_finding():
    z = np.full((200, 1), 1.8)
    assert (join(effects(z, np.where(np.arange(200) == 0, 0, np.nan)[:, None])).p > 0.05).all()


def test_an_exact_tie_in_presence_does_not_cancel_a_clear_change_in_abundance():
    z, weak = np.full((1, 1), 5.0), np.full((1, 1), 0.01)
    assert join(effects(z, 0 * z, presence_power=weak)).p < 1e-5
