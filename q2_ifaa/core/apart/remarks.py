"""What many models have to say, said once; and what a joint model of many columns should say of itself."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..record import Cure, Remark, Run
from ..settings import Settings
from ..study import counted, quoted

MANY_COLUMNS = 5  # fewer are usually a design, whose parts are meant to be adjusted for each other


def joined_remarks(runs: list[Run]) -> Iterator[Remark]:
    """Each note once. The warnings of one code become the first of them, which names the columns of the rest."""
    alike: dict[tuple[str, str], list[tuple[str, Any]]] = {}
    for run in runs:
        (name,) = (column["name"] for column in run["model"]["columns"] if column["tested"])
        for warning in run["diagnostics"]["warnings"]:
            alike.setdefault((warning["code"], ""), []).append((name, warning))
        for note in run["diagnostics"]["remarks"]:
            alike.setdefault(("", note["message"]), []).append((name, note))
    for (code, _), said in alike.items():
        (name, first), entries = said[0], [entry for _, entry in said]
        messages = {entry["message"] for entry in entries}
        others = [other for other in dict(said) if other != name]
        if code and len(messages) > 1 and others:
            more = counted(len(others), "more column")
            message = f"In the model of {name!r}: {first['message']} So too for {more}: {quoted(others, 3)}."
        elif len(dict(said)) < len(runs):
            message = f"For {quoted(dict(said), 3)}: {' '.join(sorted(messages))}"
        else:
            message = " ".join(sorted(messages))
        columns, terms = (
            list(dict.fromkeys(x for entry in entries for x in entry[key])) for key in ("columns", "terms")
        )
        yield Remark(
            message, code or None, _one_cure([entry["cure"] for entry in entries]), columns, terms, first.get("topic")
        )


def _one_cure(cures: list[Cure | None]) -> Cure | None:
    """Lists of columns add up. Any other setting is offered only if all agree."""
    joined: Cure = {}
    for name, value in (item for cure in cures for item in (cure or {}).items()):
        if name in ("smooth", "categorical") and value and joined.get(name):
            joined[name] = list(dict.fromkeys([*joined[name], *value]))
        elif joined.setdefault(name, value) != value:
            return None
    return joined or None


def on_joint_model(settings: Settings) -> list[Remark]:
    if len(settings.test) < MANY_COLUMNS:
        return []
    message = (
        f"The {len(settings.test)} tested columns are in one model, so each finding is of what a column adds when all "
        "the others are held fixed. Columns that go together hide each other's effects. To ask which features go with "
        "each column, as for a panel of metabolites, turn on `one_at_a_time`."
    )
    return [Remark(message, "joint_model", {"one_at_a_time": True})]
