"""What a design can test, and from which comparisons."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...numerics import LeastSquares, PartialRidge
from .collinearity import dependent_columns, empty_combinations, shared_levels
from .design import FEWEST_WIDE, Design

LEAST_WITHIN = 0.1  # of a term's information: with this much within subjects, three in which it varies are enough


def within_shares(design: Design, contrasts: np.ndarray) -> np.ndarray:
    """Contrasts: the share of each one's information that lies within subjects."""
    if design.subjects is None:
        return np.zeros(len(contrasts))
    if design.wide:
        return design.subjects.within_information(contrasts @ design.matrix.T)
    # Subjects that differ without bound tell nothing by their means.
    ratios = np.outer(np.arange(len(design.subjects.levels)) == 0, [1, 1e4])
    fits = LeastSquares(np.ones((2, len(design.matrix))), design.matrix, design.subjects, ratios)
    pooled, within = ((contrasts @ inverse * contrasts).sum(axis=1) for inverse in fits.inverse)
    return pooled / within


def check_design(design: Design, subject: str | None, inference: str) -> list[str]:
    """Refuse a design that cannot answer the question; return notes on one that can."""
    names = [term.name for term in design.terms]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(
                f"Two terms would both be called {name!r}. Rename one of the metadata columns behind them."
            )
    n, p = design.matrix.shape
    if n - p < 2 and (inference == "analytic" or not design.wide):
        cure = "Use fewer columns or levels" + (", or leave `inference` at 'auto'." if design.wide else ".")
        raise ValueError(f"The model has {p} coefficients and only {n} samples to estimate them from. {cure}")
    notes = _check_collinearity(design)
    for name, fault in zip(names, subject_faults(design, design.contrasts), strict=True):
        if fault:
            raise ValueError(f"The term {name!r} {fault.format(subject=repr(subject))}")
    return notes


def narrowed(design: Design, offset: np.ndarray) -> np.ndarray:
    """Columns, bool: those of a wide design that depth matching and Phase 1 must know about.

    They are the ones that predict sequencing depth and, if few columns are tested, those and what predicts them.
    """
    n, p = design.matrix.shape
    everything = np.ones((1, n))
    keep = np.arange(p) == 0
    if not design.wide:
        return np.ones(p, dtype=bool)
    keep |= PartialRidge(everything, design.matrix, None, offset[None]).selected[0]
    if design.matched.sum() < FEWEST_WIDE:
        others = ~design.matched
        keep[others] |= PartialRidge(
            everything, design.matrix[:, others], None, design.matrix[:, design.matched].T
        ).selected.any(axis=0)
        keep |= design.matched
    return keep


def subset(design: Design, keep: np.ndarray) -> Design:
    """The design with only these columns in its matrix."""
    return replace(
        design,
        matrix=design.matrix[:, keep],
        sources=tuple(source for source, kept in zip(design.sources, keep, strict=True) if kept),
        tested=design.tested[keep],
        matched=design.matched[keep],
        contrasts=design.contrasts[:, keep],
        comparisons={},
        wide=design.wide and bool(keep.all()),
    )


def _complete(design: Design) -> LeastSquares:
    return LeastSquares(np.ones((1, len(design.matrix))), design.matrix, design.subjects)


def _names(design: Design, columns: np.ndarray) -> str:
    names = dict.fromkeys(":".join(c.name for c in design.sources[j]) for j in np.flatnonzero(columns) if j)
    return " and ".join(map(repr, names))


def _check_collinearity(design: Design) -> list[str]:
    dependent = dependent_columns(design)
    if not dependent.any():
        return []
    if not (dependent & design.tested).any():
        return [f"The adjusting columns {_names(design, dependent)} repeat each other, which does no harm."]
    interactions = dependent & [len(source) == 2 for source in design.sources]
    involved = {c.name: c for j in np.flatnonzero(dependent) for c in design.sources[j]}
    columns = sorted(involved.values(), key=lambda column: not column.tested)
    if shared := shared_levels(columns):
        raise ValueError(
            f"{shared}, so the effects of those levels cannot be told apart. If these samples are blanks or controls, "
            "remove them from the table, or empty those cells to leave them out. Otherwise merge such a level with "
            "another, or leave one of the columns out."
        )
    if interactions.any():
        empty = empty_combinations(*design.sources[interactions.argmax()])
        raise ValueError(
            f"The interaction {_names(design, interactions)} cannot be estimated, because some combination of its "
            f"two columns has no samples, or only one value{empty}. Drop the interaction, or merge or remove the "
            "sparse levels."
        )
    raise ValueError(
        f"The columns {_names(design, dependent)} are collinear: one is fixed by the rest, as when each batch holds "
        "only one group, so their effects cannot be told apart. Leave one of them out. If one names batches, cages "
        "or people nested in the groups, give it as `subject` instead."
    )


def subject_faults(design: Design, contrasts: np.ndarray) -> Iterator[str]:
    """For each contrast, why its subjects are too few, with `{subject}` for their column's name; or nothing."""
    if design.subjects is None:
        yield from [""] * len(contrasts)
        return
    whole, within = _complete(design), within_shares(design, contrasts) > LEAST_WITHIN
    for contrast, flag in zip(contrasts, within, strict=True):
        fit = whole
        if design.wide:  # judge each term alone: together they use up any number of subjects
            used = (contrast != 0) | (np.arange(len(contrast)) == 0)
            fit, contrast = _complete(subset(design, used)), contrast[used]
        pull = fit.pull(contrast)
        inside = design.subjects.sum(design.subjects.centre(pull) ** 2)
        informative = (inside > 1e-6 * inside.max()).sum()
        if (flag and informative >= 3) or fit.errors(contrast, pull, np.zeros_like(pull)).df[0] > 1.05:
            yield ""
        elif flag:
            yield (
                f"varies within only {informative} of the subjects in {{subject}}, too few to "
                "tell how much its effect differs among subjects; that takes at least 3. "
                "To describe just these subjects, give {subject} in `adjust` instead of `subject`."
            )
        else:
            yield (
                "differs only between subjects of {subject}, and one side of it rests on a "
                "single subject, or the other columns use up the subjects. Its effect cannot be told from the ordinary "
                "differences among subjects. Add subjects, or leave out this or other between-subject columns."
            )
