"""What differs between the releases and interfaces of QIIME 2, and what evens it out."""

import os
import re
import warnings

import qiime2.core.exceptions
import qiime2.plugin
import qiime2.sdk
from qiime2.plugin import Int, Range

THREADS = getattr(qiime2.plugin, "Threads", Int % Range(0, None))
# The command line shows this kind of warning even without --verbose.
VISIBLE_WARNING = getattr(qiime2.core.exceptions, "RachisWarning", UserWarning)


def require(action: qiime2.sdk.Action, *names: str) -> None:
    """Make parameters required that have a default only because they follow an optional input, as Python demands."""
    signature = action.signature
    for name in names:
        spec = signature.parameters[name]
        signature.parameters[name] = signature.signature_order[name] = spec.duplicate(default=spec.NOVALUE)


def warn(message: str) -> None:
    warnings.warn(message, VISIBLE_WARNING, stacklevel=2)


def exempt_our_warnings() -> None:
    """Let `warn` be heard in Galaxy, which runs every job with PYTHONWARNINGS=ignore.

    The exemption goes just ahead of that one filter, and not first, so that a caller's own filters still decide.
    """
    blanket = ("ignore", None, Warning, None, 0)
    if os.environ.get("PYTHONWARNINGS") == "ignore" and blanket in warnings.filters:
        ours = ("default", None, VISIBLE_WARNING, re.compile(r"q2_ifaa\.actions\."), 0)
        warnings.filters.insert(warnings.filters.index(blanket), ours)  # type: ignore[attr-defined]
