"""What the names of levels say of their order in time, and of which is the start."""

from __future__ import annotations

import re
from collections.abc import Sequence

_DAYS = {
    **dict.fromkeys(["min", "minute"], 1 / 1440),
    **dict.fromkeys(["h", "hr", "hour"], 1 / 24),
    **dict.fromkeys(["d", "day"], 1.0),
    **dict.fromkeys(["w", "wk", "week"], 7.0),
    **dict.fromkeys(["m", "mo", "month"], 30.4),
    **dict.fromkeys(["y", "yr", "year"], 365.25),
}
_FIRST = {"baseline", "bl", "pre", "before", "start"}
_STAGES = {**dict.fromkeys(_FIRST, 0), "during": 1, "mid": 1, "post": 2, "after": 2, "end": 2, "followup": 3}
_NUMBERED = re.compile(r"([a-z]*)[ _]*((?:^-|(?<=[ _])-)?\d+(?:\.\d+)?)[ _-]*([a-z]*)")
_START = re.compile(
    r"(baseline|bl|pre(op|dose|test|treatment|intervention)?|before|start|initial|screening|enrol+ment)(?![a-z]).*",
    re.I,
)
_CONTROL = re.compile(
    r"(healthy[ _-]?)?(controls?|ctrl|ctl)|placebo|vehicle|sham|untreated|unexposed|healthy|wild[ _-]?type|wt", re.I
)


def is_start(level: str) -> bool:
    """Whether it is named as samples from before a treatment are: `Baseline`, `pre-FMT` or `pretreatment`."""
    return _word(level) in _FIRST or bool(_START.fullmatch(level.strip()))


def name_times(levels: Sequence[str]) -> bool:
    """Whether all are stages such as `pre`, or any has a unit of time. One letter, as in `M1`, is not enough."""
    units = (found[0] for found in map(_numbered, levels) if found and len(found[0]) > 1)
    return any(unit in _DAYS for unit in units) or (bool(levels) and all(_word(level) in _STAGES for level in levels))


def usual_baseline(levels: Sequence[str]) -> str | None:
    """The level that the names put first, or mark as the start or the control; None unless there is just one."""
    if order := order_by_names(levels):
        return order[0]
    marked = [level for level in levels if is_start(level) or _CONTROL.fullmatch(level.strip())]
    return marked[0] if len(marked) == 1 else None


def order_by_names(levels: Sequence[str]) -> list[str] | None:
    """Stages such as `pre` and `post`; or numbers with one prefix or with units of time, after any `baseline`."""
    if all(_word(level) in _STAGES for level in levels):
        return _rising({level: _STAGES[_word(level)] for level in levels})
    later = {level: found for level in levels if _word(level) not in _FIRST and (found := _numbered(level))}
    first = [level for level in levels if _word(level) in _FIRST]
    units = {unit for unit, _ in later.values()}
    if len(later) + len(first) < len(levels) or (len(units) > 1 and not units <= _DAYS.keys()):
        return None
    times = {level: number * _DAYS.get(unit, 1) for level, (unit, number) in later.items()}
    return None if first and min(times.values()) <= 0 else _rising(times | dict.fromkeys(first, 0))


def _word(level: str) -> str:
    return re.sub(r"[ _-]|treatment$", "", level.lower())


def _numbered(level: str) -> tuple[str, float] | None:
    """The unit and number of `week 2`, `week-2`, `2 weeks` or `V2`."""
    match = _NUMBERED.fullmatch(re.sub(r"(?<=[a-z])-", " ", level.strip().lower()))
    return ((match[1] + match[3]).removesuffix("s"), float(match[2])) if match else None


def _rising(times: dict[str, float]) -> list[str] | None:
    return sorted(times, key=times.__getitem__) if len(set(times.values())) == len(times) else None
