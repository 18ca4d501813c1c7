"""Phase 2: abundance, presence, their joint test, and findings. The contrast is c at column j of Z."""

from types import SimpleNamespace

import numpy as np
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.multitest import multipletests

from .fits import moderate
from .thinning import PROBE


def two_sided(z):
    return 2 * stats.norm.sf(np.abs(z))


def bend(z, gamma):
    if abs(z * gamma) < 1e-6:
        return z
    if z * gamma > 0:
        x = z * gamma / 2
        return z * np.sqrt(2 * (x - np.log1p(x))) / x
    x = max(z * gamma, -1)
    return z * np.sqrt(2 * ((1 + x) * np.log1p(x) - x if x > -1 else 1)) / abs(x)


def abundance_tests(fits, c, A, own_share):
    """The test of each feature that has one."""
    fits = {k: fit for k, fit in fits.items() if fit.usable}
    a = {k: c * fit.m * fit.g for k, fit in fits.items()}
    parts = {k: a[k] * fit.e / np.sqrt(1 - fit.h) for k, fit in fits.items()}
    per_unit = [max(np.sum(parts[k] ** 2) / np.sum(a[k] ** 2), fit.sigma2) for k, fit in fits.items()]

    tests = {}
    for (k, fit), moderated, all_df in zip(fits.items(), *moderate(per_unit, fits.values()), strict=True):
        r = fit.r
        few = min(np.sum(fit.m * fit.g**2) ** 2 / np.sum(fit.m * fit.g**4 / (1 - fit.h)), fit.nu)
        robust = min(np.sum(parts[k] ** 2) / (fit.sigma2 * np.sum(a[k] ** 2)), 1) ** 2
        df = all_df - fit.nu + 1 / (robust / few + (1 - robust) / fit.nu)
        beta = c * fit.B / (r * (1 - own_share.get(k, 0)))
        Q = moderated * np.sum(a[k] ** 2) / r**2 + A
        z = np.sign(beta) * stats.norm.isf(stats.t.sf(abs(beta) / np.sqrt(Q), df))
        gamma = 2 * (1 - r) * np.sum(fit.m * fit.g**3) / np.sum(fit.m * fit.g**2) ** 1.5
        delta = c / 2
        eta = max(r, min(1 / (1 + Q / (2.5 * delta) ** 2), r + delta * np.log(3) / abs(beta)))
        se = np.sqrt(eta**2 * Q + (0.25 * (eta - r) * beta) ** 2)
        own = stats.t.interval(0.95, df, eta * beta, se)
        doubled = stats.t.interval(0.95, df, (2 - r) * beta, np.sqrt(Q))
        tests[k] = SimpleNamespace(
            z=bend(z, gamma),
            lfc=eta * beta,
            se=se,
            ends=[*own, *np.clip(doubled, own[0] - delta * np.log(9), own[1] + delta * np.log(9))],
            observed=r * beta,
            power=1 / np.sqrt((df * Q + beta**2) / (df + 1)),
            anchor_share=A / Q,
            parts=parts[k],
            exact=np.linalg.norm(parts[k]) < 1e-6 * np.sqrt(fit.sigma2 * np.sum(a[k] ** 2)),
        )
    return tests


def presence_test(fit, Z, j, c, A, depth, kappa):
    m = fit.m
    if np.ptp(m) <= 0.001:
        return None
    n, rank = Z.shape
    rho = np.mean(m - fit.m_probe) / PROBE
    offset = depth * min(rho / (m.mean() * (1 - m.mean())), 2)
    outcomes = (n * m + (m.sum() + 0.5) / (n + 1)) / (n + 1)
    chi = sm.GLM(outcomes, np.delete(Z, j, axis=1), sm.families.Binomial(), offset=offset).fit().fittedvalues
    b = chi * (1 - chi)
    Gamma = c * Z @ np.linalg.inv(Z.T @ (b[:, None] * Z))[j]
    T = Gamma @ (m - chi)

    squares = (m - chi) ** 2 + m * (1 - m)
    theta = 1 - np.exp(kappa)
    phi = squares.sum() / b.sum() * n / (n - rank + 1)
    xi = np.sum(m * (1 - m)) / np.sum(theta * (squares + 1 / n)) if theta.any() else 0
    V = phi * np.sum(Gamma**2 * b * np.maximum(1 - xi * theta, 0))

    information = np.sum(Gamma**2 * b)
    zeta = rho / b.mean()
    anchor_share = zeta**2 * A / (V + zeta**2 * A)
    return SimpleNamespace(
        z=bend(T / np.sqrt(V), np.sum(Gamma**3 * b * (1 - 2 * chi)) / information**1.5) * np.sqrt(1 - anchor_share),
        change=T * b.mean(),
        power=zeta / np.sqrt(max(V, information) + zeta**2 * A),
        anchor_share=anchor_share,
        parts=Gamma * (m - chi) - T * Gamma**2 * b / information,
    )


def deviates(abundance, presence):
    """One feature's z_1, z_2 and z_3."""
    if not (abundance and presence):
        return ((abundance or presence).z,) * 3
    lengths = np.linalg.norm(abundance.parts) * np.linalg.norm(presence.parts)
    cosine = 0 if abundance.exact else max(abundance.parts @ presence.parts, 0) / lengths
    shares = np.array([abundance.anchor_share, presence.anchor_share])
    correlation = cosine * np.sqrt(np.prod(1 - shares)) + np.sqrt(np.prod(shares))
    a, b = abundance.power, presence.power
    shift = (a * abundance.z + b * presence.z) / np.sqrt(a**2 + b**2 + 2 * a * b * correlation)
    return shift, presence.z, abundance.z


def benjamini_hochberg(p):
    return multipletests(p, method="fdr_bh")[1]


def joint_p(z):
    """One feature's p value and direction."""
    p, shares = two_sided(np.array(z)), np.array([0.45, 0.45, 0.1])
    cotangent = np.sum(shares / np.tan(np.pi * p))
    return min(np.arctan2(1, cotangent) / np.pi, *(p / shares)), np.sign(z[np.argmax(shares / p)])


def q_values(p, sign):
    clear, weights = np.maximum(1 - 2 * benjamini_hochberg(p), 0), []
    for k in range(len(p)):
        others = np.arange(len(p)) != k
        weights.append(np.clip(2 * (clear[others & (sign == sign[k])].sum() + 1) / (clear[others].sum() + 2), 0.5, 1.5))
    unchanged = min((1 + np.sum(p > 0.5)) / (0.5 * len(p)), 1)
    weighted = p / weights
    ranks = stats.rankdata(weighted, "max")
    q = np.array([(weighted * len(p) / ranks)[weighted >= each].min() for each in weighted])
    return np.minimum(np.maximum(np.maximum(unchanged * q, benjamini_hochberg(p).min()), p), 1)
