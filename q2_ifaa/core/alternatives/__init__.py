"""Step 7. A finished result and all of the metadata in; the same result out, with what else could explain its findings.

It adds marks, refits, warnings and notes, and never changes an estimate, a q value or a finding.
"""

from .checking import check_alternatives

__all__ = ["check_alternatives"]
