"""The `subject` column."""

from __future__ import annotations

from collections import Counter

import numpy as np

from .columns import Cells, as_labels
from .covariates import case_twins
from .missing_values import means_missing


def read_subjects(cells: Cells, clustered: bool) -> tuple[np.ndarray, list[str]]:
    """Each sample's subject as text, whatever the column's type, and notes on them."""
    subjects = np.array(as_labels(cells.values.tolist()), dtype=object)
    sizes = Counter(subjects)
    labels, typical = tuple(sorted(sizes)), np.median(list(sizes.values()))
    if len(labels) == 1:
        raise ValueError(
            f"`subject` column {cells.name!r} is {labels[0]!r} in every usable sample. Name the column that tells "
            "subjects apart, or leave `subject` out to describe this one alone."
        )
    notes = case_twins(cells.name, labels)
    if len(labels) == len(subjects) and not clustered:
        notes.append(
            f"`subject` column {cells.name!r} has a different label for every sample, so no samples are grouped. If "
            "some come from the same subject, give them the same label."
        )
    # Subject 999 may be real, unless it gave far more samples than the others.
    notes += [
        f"In `subject` column {cells.name!r}, the samples labelled {label!r} count as one subject. If that means a "
        "missing value, leave those cells empty."
        for label in labels
        if means_missing(label) and (not label.isdigit() or sizes[label] > 2 * typical)
    ]
    return subjects, notes


def read_clusters(cells: Cells, subjects: np.ndarray) -> np.ndarray:
    """Each sample's cluster as text. Refuses a subject that lies in two."""
    clusters = np.array(as_labels(cells.values.tolist()), dtype=object)
    if len(set(clusters)) == 1:
        raise ValueError(f"`cluster` column {cells.name!r} is {clusters[0]!r} in every usable sample. Leave it out.")
    homes: dict[str, str] = {}
    for subject, cluster in zip(subjects, clusters, strict=True):
        if homes.setdefault(subject, cluster) != cluster:
            raise ValueError(
                f"Subject {subject!r} lies in both {homes[subject]!r} and {cluster!r} of `cluster` column "
                f"{cells.name!r}, but a cluster holds whole subjects, as a cage holds mice. If those are different "
                "subjects, give each its own label; if `subject` is the larger grouping, swap the two."
            )
    return clusters
