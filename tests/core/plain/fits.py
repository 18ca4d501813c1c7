"""The fit of abundance, and moderation."""

from types import SimpleNamespace

import numpy as np
import statsmodels.api as sm
from scipy import optimize, special

from .thinning import PROBE, thin


def less_fit(y, Z):
    return sm.OLS(y, Z).fit().resid


def weighted(y, Z, m):
    """Coefficients and residuals."""
    B = sm.WLS(y, Z, weights=m).fit().params
    return B, y - Z @ B


def fit_abundance(counts, Z, j, o, kappa, limit, pull=0.0):
    """One feature's fit. `pull` is its share in each sample's offset, per unit of m."""
    m, logs, v = thin(counts, kappa, limit)
    m_probe, logs_probe, _ = thin(counts, kappa - PROBE, limit)
    depth = o + kappa - np.mean(o + kappa)

    _, epsilon = weighted(logs, Z, m)
    r = np.sum(m_probe * (logs - logs_probe) + (m - m_probe) * epsilon) / (PROBE * m_probe.sum())
    r = np.clip(r, 0.2, 1)
    B, e = weighted(logs - r * depth, Z, m)
    e = e / (1 - pull * m)

    information = Z.T @ (m[:, None] * Z)
    inverse = np.linalg.pinv(information, rcond=1e-10)
    nu = max(m.sum() - np.linalg.matrix_rank(Z[m > 0]), 1e-6)
    mean_log = np.average(logs, weights=m)
    return SimpleNamespace(
        m=m,
        m_probe=m_probe,
        r=r,
        B=B[j],
        e=e,
        h=np.minimum(m * np.sum(Z @ inverse * Z, axis=1), 0.99),
        g=Z @ inverse[j],
        inverse=inverse[j, j],
        nu=nu,
        mean_log=mean_log,
        sigma2=max(np.sum(m * (e**2 + v)) / nu, np.exp(-2 * mean_log) / 12),
        usable=nu > 0.5 and np.isclose((inverse @ information)[j, j], 1),
    )


def moderate(variances, fits):
    """The moderated variances and their degrees of freedom."""
    s2 = np.array(variances)
    nu = np.array([fit.nu for fit in fits])
    x = np.log1p([fit.mean_log for fit in fits])
    teach = nu > 2.5
    if teach.sum() < 3:
        return s2, nu
    half = nu[teach] / 2
    powers = np.vander(x, 2)
    trend = sm.OLS(np.log(s2[teach]) - special.digamma(half) + np.log(half), powers[teach]).fit()

    def trigamma(df):
        return special.polygamma(1, df / 2)

    most = min(teach.sum() - 2, 15)
    spread = np.clip(trend.mse_resid - trigamma(nu[teach]).mean(), trigamma(most), trigamma(0.1))
    nu0 = optimize.brentq(lambda df: trigamma(df) - spread, 0.1, most)
    fitted = np.clip(powers @ trend.params, trend.fittedvalues.min(), trend.fittedvalues.max())
    prior = np.exp(fitted + special.digamma(nu0 / 2) - np.log(nu0 / 2))
    return (nu0 * prior + nu * s2) / (nu0 + nu), nu0 + nu
