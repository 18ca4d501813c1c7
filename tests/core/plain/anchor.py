"""Depth matching, the anchor and the curves. Column j of Z is the tested one."""

from types import SimpleNamespace

import numpy as np
import statsmodels.api as sm
from scipy import integrate, stats

from .fits import fit_abundance, less_fit, moderate, weighted


def match_depth(o, Z, j):
    trend = Z[:, j] * sm.OLS(o, Z).fit().params[j]
    order = np.argsort(trend)
    weight = np.cumsum(np.abs(np.linalg.pinv(Z)[j])[order])
    shallow_end = trend[order][weight >= 0.1 * weight[-1]][0]
    return np.round(16 * np.minimum(shallow_end - trend, 0)) / 16


def find_peak(f, s2):
    H2 = s2 + np.quantile(np.sqrt(s2), 0.1) ** 2
    x = np.linspace(f.min() - 1, f.max() + 1, 8001)
    kernels = np.exp(-((x - f[:, None]) ** 2) / (2 * H2[:, None])) / np.sqrt(H2[:, None])
    F = kernels.sum(axis=0) + 1e-300
    P = (F / F.max()) ** 60
    P /= P.sum()
    mu = P @ x
    # The derivative of a mean is its covariance with the derivative of the log density.
    influence = 60 * (kernels * (x - f[:, None]) / H2[:, None] / F) @ (P * (x - mu))
    t = true_scatter(f - mu, s2)
    return mu, influence, t, P @ F / np.sum(1 / np.sqrt(H2 + s2 + t**2))


def true_scatter(distances, s2):
    x = np.linspace(0, np.abs(distances).max(), 20_001)
    T = []
    for side in (distances > 0, distances <= 0):
        z2 = distances[side] ** 2 / (s2[side] + x[:, None] ** 2)
        k = np.exp(-z2 / 2)
        T.append(np.sum(k * (z2 - 0.5), axis=1) / np.sqrt(k.sum(axis=1) / np.sqrt(24)))
    return integrate.trapezoid(np.minimum.accumulate(stats.norm.cdf(np.minimum(*T) - 1.645)), x)


def one_round(panel, log_total, Z, j, o, limit):
    kappa = match_depth(o, Z, j)
    fits = {k: fit_abundance(counts, Z, j, o, kappa, limit) for k, counts in panel.items()}

    # 1. The offsets' scatter
    tau2 = dict(zip(fits, moderate([fit.sigma2 for fit in fits.values()], fits.values())[0], strict=True))
    w = {k: fit.r**2 / tau2[k] for k, fit in fits.items()}
    typical = np.median(list(w.values()))
    S = typical + sum(w[k] * fit.m for k, fit in fits.items())
    departures = sum(fit.m * fit.e * fit.r / tau2[k] for k, fit in fits.items())
    u = less_fit((departures + typical * less_fit(log_total - o, Z)) / S, Z)
    load = sm.OLS(log_total - o - u, Z).fit()

    # 2. Each feature's slope
    voters = {k: fit for k, fit in fits.items() if fit.usable}
    f, s2, parts = [], [], []
    for k, fit in voters.items():
        U, u_left = weighted(u, Z, fit.m)
        f.append(fit.B / fit.r - U[j])
        s2.append(tau2[k] * fit.inverse / fit.r**2)
        parts.append(fit.m * fit.g * (fit.e / fit.r - u_left) / np.sqrt(1 - fit.h))

    # 3. The peak
    mu, influence, t, agreement = find_peak(np.array(f), np.array(s2))
    agreement *= sum(fit.m.sum() for fit in voters.values()) / sum(fit.m.sum() for fit in fits.values())
    G = influence @ np.array(parts)
    d = load.params[j] - mu

    # 4. The majority's weight
    s0 = np.quantile(np.sqrt(s2), 0.1)
    odds = max(1 / agreement - 1, 0)
    omega = np.exp(-((t / np.hypot(s0, 0.2 * d)) ** 4) - (odds / 2) ** 4)
    hc2 = np.linalg.pinv(Z)[j] * load.resid / np.sqrt(1 - load.get_influence().hat_matrix_diag)
    C = hc2 * stats.t.ppf(0.975, load.df_resid) / 1.96

    # 5. New offsets
    return SimpleNamespace(
        o=o + u + (load.params[j] - omega * d) * Z[:, j],
        weight=omega,
        change=omega * d,
        variance=np.sum((omega * G + (1 - omega) * C) ** 2) + (omega * (1 - omega) * d) ** 2,
        pull={k: w[k] / S for k in fits},
        own_share={k: omega * np.clip(share, 0, 1) for k, share in zip(voters, influence, strict=True)},
    )


def find_anchor(analysed, log_total, Z, j, limit):
    merit = {k: (np.count_nonzero(counts), counts.sum()) for k, counts in analysed.items()}
    least = sorted(merit.values())[-200:][0]
    panel = {k: counts for k, counts in analysed.items() if merit[k] >= least}
    first = one_round(panel, log_total, Z, j, log_total, limit)
    return one_round(panel, log_total, Z, j, first.o, limit)


def find_curves(Z, j, depth):
    """The columns that join W, by the name of their variable."""
    n = len(Z)
    W = np.delete(Z, j, axis=1)
    x = less_fit(Z[:, j], W)

    def curve(variable):
        return sm.OLS(x, np.column_stack([W, *(stats.zscore(variable) ** power for power in range(1, 5))])).fit()

    curves = {}
    along = curve(depth)
    if (n - 5) * along.rsquared * depth.var() ** 2 > 8:
        curves["depth"] = along.fittedvalues
    if W.shape[1] > 1:
        along = curve(Z[:, j] - x)
        if (n - 5) * along.rsquared > 8 and along.rsquared <= 0.5:
            curves["confounders"] = along.fittedvalues
    return curves
