"""Measurements that need a fresh process. Each takes its arguments, and prints its figures, as JSON."""

import json
import sys
from collections.abc import Callable
from typing import Any


def serve(measure: Callable[..., dict[str, Any]]) -> None:
    print(json.dumps(measure(**json.loads(sys.argv[1]))))
