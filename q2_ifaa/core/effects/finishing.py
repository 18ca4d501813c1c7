"""From each feature's own fit of a contrast to its effects: errors borrow from the others, and gain the anchor's."""

from __future__ import annotations

from dataclasses import fields

import numpy as np
from scipy import special

from ..numerics import from_student, moderate, unskewed
from .abundance import AbundanceFits
from .blocks import Fits
from .measures import Effects
from .presence import PresenceFits, clustered_test

# These three shape `lfc` and its interval. No p value depends on them.
MOST_CORRECTION = np.log(3)  # thinning real studies bears the correction out this far; beyond, it extrapolates
LARGE_EFFECT = 2.5  # twelve-fold: undoing attenuation is held back where it would magnify the error towards this
CORRECTION_ERROR = 0.25  # of what undoing attenuation adds; without it intervals in large studies miss too often
NORMAL_DF = 1e6

Columns = dict[str, np.ndarray]


def finish(fits: Fits, own_shares: np.ndarray, shared: float, step: float, borrow: bool) -> Columns:
    """The fields of `Effects`, over features.

    `shared` is the anchor's variance, `own_shares` how far it follows each feature, and `step` the contrast's size.
    With `borrow`, variances are moderated.
    Both z hold the anchor's error. With A and B its shares of their variances, and c the correlation of their own
    errors, theirs is c sqrt((1 - A) (1 - B)) + sqrt(A B).
    """
    found = {field.name: np.full(len(own_shares), np.nan) for field in fields(Effects)}
    tested, unrounded = fits.abundance, fits.unrounded
    scale, df = tested.variance / tested.unit_variance, tested.df
    if borrow:
        scale, df = moderate(scale, df, np.log1p(tested.level))
        df = df - tested.df + tested.tail_df
    apart = 1 / np.where(own_shares < 1 - 1e-6, 1 - own_shares, np.nan)  # a reference is set against the others
    lfc = tested.estimate / tested.response * apart
    variance = np.where(np.isnan(lfc), np.nan, scale * tested.unit_variance / tested.response**2 + shared)
    found |= _abundance_test(tested, lfc, variance, df)
    if unrounded is None:
        found |= _interval(lfc, variance, df, tested.response, step)
    else:
        found |= _interval(
            unrounded.estimate * apart, unrounded.variance + shared, unrounded.df, unrounded.response, step
        )
    if fits.presence is not None:
        presence, b = _presence(fits.presence, shared)
        a = shared / variance
        found |= presence | {"correlation": fits.correlation * np.sqrt((1 - a) * (1 - b)) + np.sqrt(a * b)}
    return found


def _abundance_test(fits: AbundanceFits, lfc: np.ndarray, variance: np.ndarray, df: np.ndarray) -> Columns:
    """Student's test, bent for skew. Its power is by the error under no effect: the estimated one is small by luck
    just where t is large by luck."""
    z = unskewed(from_student(lfc / np.sqrt(variance), df), fits.skewness)
    power = 1 / np.sqrt((variance * df + lfc**2) / (df + 1))
    return {"z_abundance": z, "abundance_power": power, "abundance_drift": _per(z, lfc)}


def _interval(lfc: np.ndarray, variance: np.ndarray, df: np.ndarray, response: np.ndarray, step: float) -> Columns:
    """The estimate and its error are both multiplied by a share h, from `response` (no correction) to 1 (all of it).

    Holding back errs only towards no change. So does the response, which is measured where the feature is common. The
    interval therefore also takes in that of an estimate with twice the correction, up to twice its limit.
    """
    vague = 1 / (1 + variance / (LARGE_EFFECT * step) ** 2)
    far = response + MOST_CORRECTION * step / np.maximum(np.abs(lfc), 1e-300)
    held = np.maximum(np.minimum(vague, far), response)
    se = np.sqrt(variance * held**2 + (CORRECTION_ERROR * (held - response) * lfc) ** 2)
    student = special.stdtrit(df, 0.975)
    near, most, wide = student * se, lfc * (2 - response), student * np.sqrt(variance)
    reach = near + 2 * MOST_CORRECTION * step
    below, above = (np.clip(wide + side * (most - lfc * held), near, reach) for side in (-1, 1))
    lower, upper = lfc * held - below, lfc * held + above
    return {"lfc": lfc * held, "se": se, "df": df, "lower": lower, "upper": upper, "lfc_observed": lfc * response}


def _presence(fits: PresenceFits, shared: float) -> tuple[Columns, np.ndarray]:
    """The fields on presence, and the anchor's share of their variance."""
    if fits.df.any():  # there are subjects
        own_z, variance, df = clustered_test(fits)
        odds_variance = fits.log_odds_variance * variance / fits.working_variance
    else:
        own_z, variance, df = fits.z, fits.null_variance, np.full(len(fits.z), NORMAL_DF)
        odds_variance = fits.log_odds_variance
    from_anchor = fits.slope**2 * shared
    share = from_anchor / (variance + from_anchor)
    z = own_z * np.sqrt(1 - share)
    return {
        "presence_change": fits.change,
        "log_odds": fits.log_odds,
        "log_odds_se": np.sqrt(odds_variance + from_anchor),
        "log_odds_df": df,
        "z_presence": z,
        # Where only thinning makes a feature's presence vary, it varies little, and tells no more for that.
        "presence_power": fits.slope / np.sqrt(np.maximum(variance, fits.binomial_variance) + from_anchor),
        "presence_drift": fits.slope * _per(z, fits.score),
    }, share


def _per(z: np.ndarray, estimate: np.ndarray) -> np.ndarray:
    return z / np.where(estimate == 0, 1, estimate)
