import numpy as np
import pytest

from q2_ifaa.core.numerics import find_peak


def bloom(share, spread=0.0, n=600):
    rng = np.random.default_rng(0)
    errors = rng.uniform(0.1, 0.4, n)
    rises = (np.arange(n) < share * n) * rng.uniform(0.7, 2, n)
    return 0.7 + rng.normal(0, np.hypot(errors, spread)) + rises, errors


def test_the_peak_stays_put_when_two_fifths_of_the_features_rise():
    estimates, errors = bloom(0.4)
    peak = find_peak(estimates, errors)
    assert peak.centre == pytest.approx(0.7, abs=0.04) == pytest.approx(-find_peak(-estimates, errors).centre, abs=0.04)
    assert peak.agreement == pytest.approx(0.6, abs=0.06) and peak.scatter < 0.1


def test_scatter_is_that_of_the_true_values_and_never_the_noise():
    assert 0.6 < find_peak(*bloom(0, spread=0.7, n=5000)).scatter < 0.75
    rng = np.random.default_rng(1)
    peaks = [find_peak(rng.normal(0, errors), errors) for errors in rng.uniform(1, 4, (100, 60))]
    assert np.median([peak.scatter / peak.finest for peak in peaks]) < 0.1


def test_clear_changes_that_go_both_ways_are_no_scatter():
    rng = np.random.default_rng(0)
    assert find_peak(rng.normal(np.resize([0, 0, 0, 2, -2], 200), 0.2), np.full(200, 0.2)).scatter < 0.02


def test_the_shares_are_the_derivatives_of_the_centre():
    estimates, errors = bloom(0.3, n=60)
    peak = find_peak(estimates, errors)
    up, down = ([find_peak(estimates + step * unit, errors).centre for unit in np.eye(60)] for step in (0.02, -0.02))
    np.testing.assert_allclose(peak.shares, np.subtract(up, down) / 0.04, atol=0.015)
    assert peak.shares.sum() == pytest.approx(1, abs=0.02)


def test_the_centre_passes_to_a_rival_peak_without_a_jump():
    first = np.random.default_rng(0).normal(0, 0.2, 100)
    both = np.concatenate([first, first + 2])
    centres = [find_peak(both, np.repeat([0.2, error], 100)).centre for error in np.linspace(0.3, 0.12, 60)]
    assert centres[0] < 0.1 and centres[-1] > 1.9 and np.abs(np.diff(centres)).max() < 0.25


def test_one_precise_estimate_is_no_peak():
    estimates, errors = bloom(0, n=50)
    assert find_peak(np.append(estimates, 3), np.append(errors, 1e-4)).centre == pytest.approx(0.7, abs=0.1)
