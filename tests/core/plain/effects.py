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
    for (k, fit), moderated, df in zip(fits.items(), *moderate(per_unit, fits.values()), strict=True):
        r = fit.r
        beta = c * fit.B / (r * (1 - own_share.get(k, 0)))
        Q = moderated * np.sum(a[k] ** 2) / r**2 + A
        z = np.sign(beta) * stats.norm.isf(stats.t.sf(abs(beta) / np.sqrt(Q), df))
        gamma = 2 * (1 - r) * np.sum(fit.m * fit.g**3) / np.sum(fit.m * fit.g**2) ** 1.5
        delta = c / 2
        eta = max(r, min(1 / (1 + Q / (2.5 * delta) ** 2), r + delta * np.log(3) / abs(beta)))
        se = np.sqrt(eta**2 * Q + (0.25 * (eta - r) * beta) ** 2)
        tests[k] = SimpleNamespace(
            z=bend(z, gamma),
            lfc=eta * beta,
            se=se,
            half_width=stats.t.ppf(0.975, df) * se,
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


def shift_and_gain(abundance, presence):
    """One feature's z_1 and z_2."""
    if not (abundance and presence):
        return ((abundance or presence).z,) * 2
    lengths = np.linalg.norm(abundance.parts) * np.linalg.norm(presence.parts)
    cosine = 0 if abundance.exact else max(abundance.parts @ presence.parts, 0) / lengths
    shares = np.array([abundance.anchor_share, presence.anchor_share])
    correlation = cosine * np.sqrt(np.prod(1 - shares)) + np.sqrt(np.prod(shares))
    a, b = abundance.power, presence.power
    return (a * abundance.z + b * presence.z) / np.sqrt(a**2 + b**2 + 2 * a * b * correlation), presence.z


def benjamini_hochberg(p):
    return multipletests(p, method="fdr_bh")[1]


def joint_p(z1, z2, has_presence):
    p1, p2 = two_sided(z1), two_sided(z2)
    rises = np.where(abs(z1) > abs(z2), z1, z2) > 0

    def joined(shift, rise):
        cotangent = shift / np.tan(np.pi * np.minimum(p1, 0.9)) + (1 - shift) / np.tan(np.pi * np.minimum(p2, 0.9))
        p = np.maximum(np.arctan2(1, cotangent) / np.pi, np.minimum(p1, p2))
        return np.minimum(p / (2 * np.where(rises, rise, 1 - rise)), 1)

    clear = benjamini_hochberg(joined(0.5, 0.5)) <= 0.05

    def share(votes):
        return (np.sum(votes & clear) - (votes & clear) + 1) / (clear.sum() - clear + 2)

    return joined(share((abs(z1) > abs(z2)) | ~has_presence), share(rises))


def q_values(p):
    unchanged = min((1 + np.sum(p > 0.5)) / (0.5 * len(p)), 1)
    q = benjamini_hochberg(p)
    return np.maximum(np.maximum(unchanged * q, q.min()), p)
