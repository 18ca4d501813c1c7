"""What may be asked of a plan, and of what pilot."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from numbers import Integral, Real
from typing import Any, cast

import numpy as np

from ..datatypes import Coefficients
from ..plans import Layout
from ..record import AnyRun, unit_of
from ..study import counted

FEWEST_IN_PILOT = 10  # subjects, or samples: with fewer, a feature's variance is hardly known to within threefold
FEWEST_PLANNED, MOST_PLANNED = 6, 1_000_000
FEWEST_IN_GROUP = 2
LARGEST_FOLD = 1000  # next to nothing is left of a feature that is thinned further


def check_layout(layout: Layout, subject: str | None) -> None:
    """`subject` is the column that tells the pilot's subjects apart."""
    if not isinstance(layout.paired, bool | np.bool_):
        raise ValueError(f"`paired` must be True or False, not {layout.paired!r}.")
    if not _is(layout.cluster_size, Integral) or not 1 <= layout.cluster_size <= 1000:
        raise ValueError(f"`cluster_size` must be a whole number from 1 to 1,000, not {layout.cluster_size!r}.")
    check_share("group_share", layout.group_share, "0.25 for one case to three controls")
    check_share("changed_share", layout.changed_share, "0.1 for a tenth of the features")
    if layout.paired and (layout.cluster_size > 1 or layout.group_share != 0.5):
        raise ValueError(
            "A `paired` study has one sample of each subject in each group, so it takes neither `cluster_size` nor "
            "`group_share`. Leave them out."
        )
    if layout.correlation is None:
        if layout.samples_each > 1 and subject is None:
            raise ValueError(
                "The power of a paired or clustered study depends on how alike a subject's samples are. If the pilot "
                "has repeated samples, give its metadata and `subject`. Otherwise give a `correlation`, such as 0.5."
            )
    elif not _is(layout.correlation, Real) or not 0 <= layout.correlation < 1:
        raise ValueError(f"`correlation` must be at least 0 and below 1, not {layout.correlation!r}.")
    elif layout.samples_each == 1:
        raise ValueError(
            "`correlation` is that of two samples of one subject, and this plan has one sample of each. Add `paired` "
            "or `cluster_size`, or leave it out."
        )


def check_share(name: str, value: Any, example: str) -> None:
    if not _is(value, Real) or not 0 < value < 1:
        raise ValueError(f"`{name}` must be a number above 0 and below 1 ({example}), not {value!r}.")


def checked_sizes(sizes: Any, group_share: float = 0.5) -> list[int]:
    """Each once, in the order given."""
    for size in _numbers("sizes", sizes, "[50, 100, 200]"):
        if not FEWEST_PLANNED <= size <= MOST_PLANNED or size != int(size):
            raise ValueError(
                f"`sizes` holds {size:g}. Give whole numbers from {FEWEST_PLANNED} to {MOST_PLANNED:,}: the subjects "
                "of the whole study, or its samples if each subject has one."
            )
        if size < fewest_for(group_share):
            raise ValueError(
                f"With a `group_share` of {group_share:g}, a study of {size:g} has under {FEWEST_IN_GROUP} in its "
                f"smaller group. Give `sizes` of at least {fewest_for(group_share):,}, or a share nearer 0.5."
            )
    return list(dict.fromkeys(map(int, sizes)))


def fewest_for(group_share: float) -> int:
    return max(FEWEST_PLANNED, int(np.ceil(FEWEST_IN_GROUP / min(group_share, 1 - group_share) - 1e-9)))


def rounded_up(sizes: np.ndarray) -> np.ndarray:
    """To two digits and to an even number: no size is known more closely."""
    step = np.maximum(10 ** (np.floor(np.log10(sizes)) - 1), 2)
    return step * np.ceil(sizes / step - 1e-9)


def checked_folds(folds: Any) -> list[float]:
    """Each once, in the order given."""
    for fold in _numbers("fold_changes", folds, "[2, 4]"):
        if not 1 < fold <= LARGEST_FOLD:
            raise ValueError(
                f"`fold_changes` holds {fold:g}. Give the higher group's abundance over the lower one's, above 1 and "
                f"up to {LARGEST_FOLD:,}, and not its logarithm: 2 stands for both a doubling and a halving."
            )
    return list(dict.fromkeys(map(float, folds)))


def check_pilot(size: int, unit: str) -> None:
    if size < FEWEST_IN_PILOT:
        raise ValueError(
            f"The pilot has {counted(size, unit)}, too few to tell what a larger study would find: that takes at least "
            f"{FEWEST_IN_PILOT}, and 30 is better. A public table of the same habitat and method serves for power."
        )


def pilot_size(result: Coefficients) -> int:
    """Its subjects, or its samples. Refuses a result from which nothing can be forecast."""
    if not isinstance(result, Coefficients):
        raise ValueError(
            f"`coefficients` must be the Coefficients of a run, not a {type(result).__name__}. They are the second of "
            "the two results of `estimate`."
        )
    if cast(AnyRun, result.run)["action"] == "combine":
        raise ValueError(
            "These coefficients pool several cohorts, and a forecast holds only within one population. Give the "
            "coefficients of the cohort that is most like the study you plan."
        )
    size = result.run["model"]["n_subjects"] or len(result.run["samples"]["ids"])
    check_pilot(size, unit_of(result.run))
    return size


def _numbers(name: str, values: Any, example: str) -> list[float]:
    listed = isinstance(values, Collection) and not isinstance(values, Mapping) and len(values) > 0
    if not listed or not all(_is(value, Real) for value in values):
        raise ValueError(f"`{name}` must be a list of one or more numbers, such as {example}, not {values!r}.")
    return list(values)


def _is(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)
