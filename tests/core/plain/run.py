"""The steps in order."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy import stats

from .anchor import find_anchor, find_curves, match_depth
from .effects import abundance_tests, deviates, joint_p, presence_test, q_values, two_sided
from .fits import fit_abundance
from .thinning import detection_limit


def run(table, metadata, test, adjust, prevalence_cutoff, fdr):
    """A factor's baseline is its first level in alphabetical order."""
    columns = pd.get_dummies(metadata[[test]], drop_first=True).join(
        pd.get_dummies(metadata[adjust], drop_first=True) if adjust else metadata[[]]
    )
    columns = columns.to_numpy(float)
    Z = np.column_stack([np.ones(len(table)), stats.zscore(columns)])
    j, c = 1, 1 / columns[:, 0].std()
    limit = detection_limit(table.to_numpy())
    analysed = {k: table[k].to_numpy() for k in table if np.count_nonzero(table[k]) >= prevalence_cutoff * len(table)}

    anchor = find_anchor(analysed, np.log(table.to_numpy().sum(axis=1)), Z, j, limit)
    o, A = anchor.o, c**2 * anchor.variance
    kappa = match_depth(o, Z, j)
    depth = o + kappa - np.mean(o + kappa)
    curves = find_curves(Z, j, depth)
    Z = np.column_stack([Z, *curves.values()])

    fits = {k: fit_abundance(counts, Z, j, o, kappa, limit, anchor.pull.get(k, 0)) for k, counts in analysed.items()}
    abundances = abundance_tests(fits, c, A, anchor.own_share)
    rows = {}
    for k, fit in fits.items():
        abundance, presence = abundances.get(k), presence_test(fit, Z, j, c, A, depth, kappa)
        if abundance or presence:
            rows[k] = dict(zip(["p", "sign"], joint_p(deviates(abundance, presence)), strict=True))
        if abundance:
            rows[k] |= {
                "lfc": abundance.lfc,
                "se": abundance.se,
                "ci_lower": min(abundance.ends),
                "ci_upper": max(abundance.ends),
                "lfc_observed": abundance.observed,
                "p_abundance": two_sided(abundance.z),
            }
        if presence:
            rows[k] |= {"p_presence": two_sided(presence.z), "presence_change": np.clip(presence.change, -1, 1)}

    found = pd.DataFrame.from_dict(rows, orient="index")
    found["q"] = q_values(found.p.to_numpy(), found.pop("sign").to_numpy())
    found["q"] = np.maximum(found.q, found[["p_abundance", "p_presence"]].min(axis=1))
    found = found.reindex(table.columns)
    found["significant"] = found.q <= fdr
    return SimpleNamespace(
        table=found,
        majority_weight=anchor.weight,
        load_lfc=c * anchor.change,
        load_lfc_se=np.sqrt(A),
        kept=np.exp(kappa),
        limit=limit,
        curves=list(curves),
    )
