"""run.json, the record of a run; `core/record/schema.py` has its types."""

import json
from pathlib import Path
from typing import Any

from qiime2.plugin import ValidationError

from q2_ifaa.core.record import FORMAT_VERSION, AnyRun, PooledRun, Run, fault, plain, upgraded


def write(path: Path, run: AnyRun) -> None:
    path.write_text(json.dumps(plain(run), ensure_ascii=False, indent=1) + "\n", encoding="utf-8")


def read(path: Path) -> AnyRun:
    """With today's keys, whatever its version."""
    saved = _read_known_version(path)
    expected = PooledRun if saved.get("action") == "combine" else Run
    if found := fault(saved, expected, whole=False):
        raise _damaged(found)
    try:
        run = upgraded(saved)
    except (LookupError, TypeError, ValueError) as error:
        current = saved["format_version"] == FORMAT_VERSION  # or keys that are only new would seem to be missing
        raise _damaged((current and fault(saved, expected)) or f"it cannot be read ({error!r})") from None
    if found := fault(run, expected):
        raise _damaged(found)
    if run["action"] == "sets" and "sets" not in run:
        raise _damaged("sets is missing")
    if run["action"] != "combine":
        for key in ("totals", "reads", "kept", "offsets"):
            if len(saved["samples"][key]) != len(run["samples"]["ids"]):
                raise _damaged(f"samples.{key} does not have one value per sample")
        if run["ordination"] and [*map(len, run["ordination"]["axes"])] != [len(run["samples"]["ids"])] * 2:
            raise _damaged("ordination.axes does not have two values per sample")
    return run


def _read_known_version(path: Path) -> dict[str, Any]:
    try:
        run = json.loads(path.read_text(encoding="utf-8"))
    except ValueError as error:
        raise ValidationError(f"run.json is not valid JSON: {error}.") from None
    version = run.get("format_version") if isinstance(run, dict) else None
    if type(version) is not int or version < 1:
        raise _damaged("format_version must be a whole number from 1 up")
    if version > FORMAT_VERSION:
        raise ValidationError(
            f"This result has format version {version}, from q2-ifaa {run.get('software_version')}, but the q2-ifaa "
            f"installed here reads versions up to {FORMAT_VERSION}. Update q2-ifaa to open it."
        )
    return run


def _damaged(cause: str) -> ValidationError:
    return ValidationError(f"run.json is damaged: {cause}.")
