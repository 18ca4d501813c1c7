"""Short forms of feature ids that are too long to read."""

from __future__ import annotations

import hashlib
import re

_SEQUENCE = re.compile(r"\b[ACGTUNRYKMSWBDHV]{33,}\b", re.IGNORECASE | re.ASCII)  # longer than a hashed id
_LONGEST = 60  # about a line of a table's first column


def is_sequence(feature: str) -> bool:
    return bool(_SEQUENCE.fullmatch(feature))


def short_id(feature: str) -> str:
    """The id, or part of it and the start of its MD5, since amplicons share both their ends.

    The MD5 of a sequence is also the id that QIIME 2's denoisers give it.
    """
    if is_sequence(feature):
        part = f"{feature[:6]}…"
    elif len(feature) > _LONGEST:
        part = f"{feature[:28]}…{feature[-14:]}"
    else:
        return feature
    return f"{part} #{hashlib.md5(feature.encode(), usedforsecurity=False).hexdigest()[:6]}"


def with_short_sequences(text: str) -> str:
    """A message, with the sequences that it names in their short form."""
    return _SEQUENCE.sub(lambda match: short_id(match[0]), text)
