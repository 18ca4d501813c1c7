"""False findings on shuffled labels against findings that replicate, as SVG."""

from __future__ import annotations

import io
from collections.abc import Sequence

import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from scipy import stats

from .real.runs import RIVALS
from .tools import PLUGIN, TITLES

NOMINAL = 0.05
TOOLS = (PLUGIN, *RIVALS)
COLOURS = dict(zip(TOOLS, ("#0072b2", "#666666", "#d55e00", "#e69f00", "#009e73", "#cc79a7"), strict=True))  # Okabe-Ito
MARKERS = dict(zip(TOOLS, "ovsP^D", strict=True))
STYLE = {"svg.fonttype": "none", "svg.hashsalt": "", "font.size": 9}
FRAME = {"axes.spines.top": False, "axes.spines.right": False}


def draw(comparisons: Sequence[pd.DataFrame]) -> str:
    """A panel for each comparison, whose rows are tools and whose columns are those of `real.score.summary`."""
    with rc_context(STYLE | FRAME):
        figure = Figure(figsize=(2.6 * len(comparisons) + 1.2, 3.5), layout="constrained")
        panels = figure.subplots(1, len(comparisons), squeeze=False)[0]
        for panel, tools in zip(panels, comparisons, strict=True):
            _panel(panel, tools)
        panels[0].set_ylabel("Yield of findings that replicate\n(higher is better)")
        figure.supxlabel("Shuffles with a false finding, and 95% interval (lower is better; dashed: 5%)", size=9)
        marks = {line.get_label(): line for panel in panels for line in panel.lines if line.get_label()[0] != "_"}
        panels[-1].legend(marks.values(), marks, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        figure.savefig(svg := io.StringIO(), format="svg", metadata={"Date": None, "Creator": None})
    return svg.getvalue()


def _panel(panel: Axes, tools: pd.DataFrame) -> None:
    panel.axvline(NOMINAL, color="#888888", linestyle="--", linewidth=0.8)
    for tool, row in tools.iterrows():
        rate, n, height = row["false_runs"], int(row["shuffles"]), row["half_yield"]
        panel.plot(stats.binomtest(round(rate * n), n).proportion_ci(method="wilson"), [height] * 2, c=COLOURS[tool])
        panel.plot(rate, height, MARKERS[tool], c=COLOURS[tool], markersize=7, label=TITLES[tool], clip_on=False)
    first = tools.iloc[0]
    title = f"{TITLES[tools.index[-1]]}, {first['studies']:.0f} studies\n{first['shuffles']:.0f} shuffles, "
    panel.set_title(f"{title}{first['splits']:.0f} splits", size=9)
    panel.set_xlim(left=0)
    panel.set_ylim(0, 1.1 * tools["half_yield"].max() or 1)
    panel.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    panel.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10])
