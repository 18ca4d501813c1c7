"""What the next study will find, and how large it must be.

A finished result gives what to expect of each row (`with_expectations`), the size that would confirm it
(`confirmation_sizes`) and the number of findings in a larger study (`forecast`). A table alone gives `power`.
"""

from .counting import forecast
from .habitat import DEALT, read_habitat
from .plan import make_plan
from .power import power_table
from .replication import confirmation_sizes, with_expectations

__all__ = ["DEALT", "confirmation_sizes", "forecast", "make_plan", "power_table", "read_habitat", "with_expectations"]
