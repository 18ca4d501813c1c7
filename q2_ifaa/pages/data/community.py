"""What templates/community.html and assets/community.js take."""

from __future__ import annotations

from typing import Any

from ...core.datatypes import Coefficients
from ...core.record import columns_of, terms_in_order
from ..words import community as words
from ..words.prose import percent


def for_page(coefficients: Coefficients) -> dict[str, Any] | None:
    """None for a result that holds no such test."""
    run, table = coefficients.run, coefficients.community
    if table is None:
        return None
    rows, ordination = {row.term: row for row in table.itertuples()}, run["ordination"]
    terms = terms_in_order(run)
    clearest = min(terms, key=lambda term: rows[term["name"]].p if rows[term["name"]].p >= 0 else 2)
    return {
        "headline": words.headline(table),
        "results": [(term["title"], words.result(rows[term["name"]])) for term in terms],
        "plot": ordination
        and {
            "axes": ordination["axes"],
            "titles": [f"Axis {i} ({percent(share)})" for i, share in enumerate(ordination["shares"], start=1)],
            "column": columns_of(clearest)[0],
        },
    }
