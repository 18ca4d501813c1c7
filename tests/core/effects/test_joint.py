import numpy as np
import pytest

from q2_ifaa.core.effects import Tests as Pair
from q2_ifaa.core.effects import call, join
from q2_ifaa.core.numerics import two_sided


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
    found = call(effects(*z), 0 * z[0], ["x"], 0.05, "storey")
    assert ((found.p / found.weights)[5000:] < 0.01).mean() == pytest.approx(0.01, rel=0.15)
    assert set(found.weights[found.joint.sign > 0]) == {1.5} and set(found.weights[found.joint.sign < 0]) == {0.5}


def test_a_p_value_follows_from_the_features_own_tests():
    z = np.random.default_rng(2).normal(0, 2, (2, 1000, 1))
    z[1, 1:500] -= 5
    p = join(effects(*z)).p
    assert [join(effects(*z[:, [k]])).p.item() for k in range(1000)] == pytest.approx(p.ravel(), rel=1e-12)
    assert (p <= 10.001 * two_sided(z).min(axis=0)).all()


def test_a_bloom_shows_even_where_presence_falls_and_hides_the_shift():
    assert join(effects(np.full((1, 1), 4.0), np.full((1, 1), -1.5))).p < 0.001


def test_a_lone_rise_among_falls_is_still_found():
    z = np.r_[3.0, np.full(60, -5.0), np.linspace(-1.5, 1.5, 139)][:, None]
    assert call(effects(z, np.nan * z), 0 * z, ["x"], 0.05, "storey").direction[0] == "up"


def test_an_exact_tie_in_presence_does_not_cancel_a_clear_change_in_abundance():
    z, weak = np.full((1, 1), 5.0), np.full((1, 1), 0.01)
    assert join(effects(z, 0 * z, presence_power=weak)).p < 1e-5
