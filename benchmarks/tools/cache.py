"""The rivals' answers, kept by tool and task, so that the plugin can be measured again without them."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..study import Study
from . import WILCOXON, Outcome, exchange, wilcoxon


@dataclass(frozen=True)
class Task:
    name: str
    study: Study
    cache: Path

    def answer(self, tool: str) -> dict[str, Any] | None:
        path = self.cache / tool / self._file
        return json.loads(path.read_text()) if path.exists() else None

    def outcome(self, tool: str) -> Outcome | None:
        """None if the tool has not been run on it. Wilcoxon's test is too quick to be worth keeping."""
        if tool == WILCOXON:
            return wilcoxon.run(self.study)
        answer = self.answer(tool)
        return None if answer is None else exchange.outcome(self.study, answer)

    def keep(self, tool: str, answer: dict[str, Any]) -> None:
        path = self.cache / tool / self._file
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(".part")  # another command may be reading the cache
        draft.write_text(json.dumps(answer))
        draft.replace(path)

    @cached_property
    def _file(self) -> str:
        return f"{self.name}.{exchange.digest(self.study)}.json"


def versions(cache: Path, tool: str) -> list[str]:
    answers = (json.loads(path.read_text()) for path in (cache / tool).glob("*.json"))
    return sorted({answer["version"] for answer in answers if "version" in answer})
