"""Numbers and lists as they read in a sentence."""

from __future__ import annotations

import decimal
from collections.abc import Iterable


def listed(names: Iterable[str], most: int = 8, conjunction: str = "and") -> str:
    """`a, b and c`; a long list ends in how many more there are."""
    names = list(names)
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return f" {conjunction} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def percent(share: float) -> str:
    return f"{100 * share:.3g}%" if share >= 0.1 else f"{100 * share:.2g}%"


def ratio(log: float) -> str:
    """A natural-log change as a ratio."""
    return folds(log, log, log)[0] if abs(log) > 1e-9 else "1.0"


def folds(lfc: float, lower: float, upper: float) -> tuple[str, str, str]:
    """An estimate and its interval as ratios, with the digits it takes to tell them from each other and from 1."""
    for digits in range(2, 16):
        texts = _exp(lfc, digits), _exp(lower, digits), _exp(upper, digits)
        ratios = [decimal.Decimal(text) for text in texts]
        if len(set(ratios)) == len({lfc, lower, upper}) and (lower * upper <= 0 or 1 not in ratios):
            break
    return texts


def _exp(log: float, digits: int) -> str:
    # Decimal, since a slope per unit of a column of tiny numbers overflows a float.
    ratio = decimal.Context(prec=digits, traps=[]).exp(decimal.Decimal(log))
    return format(ratio, "f" if -5 < ratio.adjusted() < 6 else "e")
