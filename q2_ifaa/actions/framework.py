"""What only later releases of QIIME 2 have, and what stands in for it on the others."""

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
