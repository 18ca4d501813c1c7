"""Lay results out as tables, with a row for every input feature and a reason for every gap."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..anchor import Anchor
from ..datatypes import SIGNED_COUNT
from ..effects import (
    NO_ODDS,
    Effects,
    Findings,
    adjust_by_column,
    against_own_test,
    find,
    join,
    log_odds_interval,
    margins,
    simes,
)
from ..numerics import two_sided
from ..reads import Observed
from ..selection import Sets
from ..study import Study


@dataclass(frozen=True)
class Listing:
    """The features, or taxa, that get a row whether they were tested or not."""

    ids: np.ndarray
    n_present: np.ndarray
    notes: np.ndarray  # why each was not tested, or what else is to be said of it
    tested: np.ndarray  # the positions of those that have effects
    only_reference: np.ndarray  # over `tested`, bool: the lone reference, whose change is 0 by assumption


def selection_table(anchor: Anchor, sets: Sets) -> pd.DataFrame:
    observed, n = anchor.observed, len(anchor.observed.n_present)

    def placed(values: np.ndarray, fill: object = np.nan) -> np.ndarray:
        return _placed(n, observed.analysed, values, fill)

    columns = {
        "count": placed(sets.counts),
        "p_fwer": placed(sets.p_fwer),
        "associated": placed(sets.associated, False),
        "reference": _placed(n, observed.analysed[anchor.references], np.array(True), False),
        **{SIGNED_COUNT + term.name: placed(sets.signed[:, j]) for j, term in enumerate(observed.study.design.terms)},
        "note": _left_out(observed),
    }
    ids = pd.Index(observed.study.table.feature_ids, name="feature_id", dtype=object)
    return pd.DataFrame(columns, ids, copy=False)


def coefficient_tables(anchor: Anchor, rows: np.ndarray, effects: Effects) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows by feature and term, and the global tests. `effects` are those of the analysed features in `rows`."""
    return tabulate(list_features(anchor, rows), effects, anchor)


def list_features(anchor: Anchor, rows: np.ndarray) -> Listing:
    observed = anchor.observed
    ids, tested = np.array(observed.study.table.feature_ids, dtype=object), observed.analysed[rows]
    notes = _left_out(observed)
    notes[observed.analysed] = "Not among the features asked for."
    notes[tested] = [observed.study.feature_notes.get(name, "") for name in ids[tested]]
    return Listing(ids, observed.n_present, notes, tested, rows == (anchor.rows[0] if len(anchor.rows) == 1 else -1))


def tabulate(
    listing: Listing, effects: Effects, anchor: Anchor, found: Findings | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows by feature and term, and the global tests. They share an error rate, unless they are `found` already."""
    settings, design = anchor.observed.study.settings, anchor.observed.study.design
    ids, where, terms = listing.ids, listing.tested, [term.name for term in design.terms]
    untested = np.where(listing.only_reference, np.nan, 1)[:, None]
    effects = replace(effects, z_abundance=effects.z_abundance * untested, z_presence=effects.z_presence * untested)
    own, pairs = effects.split(len(terms))
    found = found or find(own, design.terms, settings)
    lowest, highest = margins(own, found, design.terms, settings.fdr)
    on_presence = np.where(np.isnan(own.z_presence), np.nan, 1)
    odds, odds_lower, odds_upper = log_odds_interval(own)
    load_lfc = anchor.change.along(anchor.design.contrasts)[0]

    def placed(values: np.ndarray, fill: object = np.nan) -> np.ndarray:
        return _placed(len(ids), where, values, fill).ravel()

    notes = np.repeat(listing.notes[:, None], len(terms), axis=1)
    before, after = notes[where], _row_notes(own, found, listing.only_reference)
    notes[where] = np.where((before != "") & (after != ""), before + " ", before) + after
    most = np.array([2 ** (len(term.columns) - 1) for term in design.terms])  # an interaction compares two changes
    table = {
        "feature_id": np.repeat(ids, len(terms)),
        "term": np.tile(np.array(terms, dtype=object), len(ids)),
        "lfc": placed(own.lfc),
        "se": placed(own.se),
        "ci_lower": placed(own.lower),
        "ci_upper": placed(own.upper),
        "presence_change": placed(own.presence_change.clip(-most, most) * on_presence),
        "p_abundance": placed(two_sided(own.z_abundance)),
        "p_presence": placed(two_sided(own.z_presence)),
        "p": placed(found.p),
        "q": placed(found.q),
        "significant": placed(found.significant, False),
        "direction": placed(found.direction, ""),
        "evidence": placed(found.evidence, ""),
        "n_present": np.repeat(listing.n_present.astype(np.int64), len(terms)),
        "note": notes.ravel(),
        "lfc_observed": placed(own.lfc_observed),
        "log_odds_ratio": placed(odds),
        "log_odds_se": placed(own.log_odds_se * on_presence),
        "log_odds_lower": placed(odds_lower),
        "log_odds_upper": placed(odds_upper),
        "load_lfc_min": placed(load_lfc + lowest),
        "load_lfc_max": placed(load_lfc + highest),
    }

    # Each column's pairs are joined apart from the terms, so that nothing here depends on a baseline.
    global_p = np.empty((len(where), len(design.comparisons)))
    for j, comparisons in enumerate(design.comparisons.values()):
        these, pairs = pairs.split(len(comparisons))
        global_p[:, j] = simes(join(these).p)
    global_q = adjust_by_column(global_p, list(design.comparisons), settings.p_adjust_method)
    global_tests = {
        "feature_id": np.repeat(ids, len(design.comparisons)),
        "column": np.tile(np.array(list(design.comparisons), dtype=object), len(ids)),
        "p": placed(global_p),
        "q": placed(global_q),
        "significant": placed(global_q <= settings.fdr, False),
    }
    return pd.DataFrame(table, copy=False), pd.DataFrame(global_tests, copy=False)


def _placed(n: int, where: np.ndarray, values: np.ndarray, fill: object) -> np.ndarray:
    out = np.full((n, *values.shape[1:]), fill, dtype=object if fill == "" else None)
    out[where] = values
    return out


def rarity_notes(n_present: np.ndarray, study: Study) -> np.ndarray:
    """Why a feature that is seen in so few samples was left out."""
    n, cutoff = len(study.table.sample_ids), study.settings.prevalence_cutoff
    seen_in, which = np.unique(n_present, return_inverse=True)
    reasons = [
        f"Left out: seen in {count} of {n} samples, under the prevalence cutoff of {100 * cutoff:g}%."
        if count
        else "Left out: absent from every sample used."
        for count in seen_in.tolist()
    ]
    return np.array(reasons, dtype=object)[which]


def _left_out(observed: Observed) -> np.ndarray:
    rare = np.ones(len(observed.n_present), dtype=bool)
    rare[observed.analysed] = False
    notes = np.full(len(rare), "", dtype=object)
    notes[rare] = rarity_notes(observed.n_present[rare], observed.study)
    if left_out := observed.study.features_left_out:
        notes[:] = [
            left_out.get(name, note) for name, note in zip(observed.study.table.feature_ids, notes, strict=True)
        ]
    return notes


def _row_notes(effects: Effects, found: Findings, only_reference: np.ndarray) -> np.ndarray:
    notes = np.full(found.q.shape, "", dtype=object)
    cause = "it is absent on one side of the comparison, or seen in too few samples, or its ratio never varies"
    notes[np.isnan(effects.lfc)] = f"Tested on presence alone: {cause}."
    notes[np.isnan(effects.z_abundance) & ~np.isnan(effects.lfc)] = (
        "Tested on presence alone: at matched depth too few samples show it."
    )
    notes[(found.direction == "mixed") & (effects.lfc > 0)] = "Seen less often, but more abundant where it is seen."
    notes[(found.direction == "mixed") & (effects.lfc < 0)] = "Seen more often, but less abundant where it is seen."
    no_odds = against_own_test(effects.log_odds, effects.z_presence)
    notes[no_odds] = [f"{note} {NO_ODDS}".strip() for note in notes[no_odds]]
    notes[np.isnan(found.q)] = f"Not tested: {cause}."
    notes[only_reference] = "The reference: its change is 0 by assumption."
    return notes
