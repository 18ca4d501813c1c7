"""A plan in words: its answer, what it assumes, and a paragraph for a grant."""

from __future__ import annotations

import math
from typing import Any

from ... import __version__
from ...core.plans import COMMON, FARTHEST_CHECKED, LARGEST_SOUGHT, Layout, Outlook, Plan, Sizing
from ...core.record import Term, terms_in_order, unit_of
from ...core.study import counted
from .prose import listed, percent

OUT_OF_REACH = f"over {LARGEST_SOUGHT:,}"
KINDS = {"common": f"seen in at least {COMMON:.0%}", "rare": f"seen in under {COMMON:.0%}"}


def unit(layout: Layout) -> str:
    return "sample" if layout.samples_each == 1 else "subject"


def fold(change: float) -> str:
    return f"{change:g}-fold"


def size(n: float) -> str:
    return OUT_OF_REACH if math.isnan(n) else f"{n:,.0f}"


def headline(plan: Plan) -> str:
    if plan.sizing is None:
        assert plan.outlook is not None
        largest = plan.outlook.at_sizes.sort_values(["n", "findings", "findings_high"], kind="stable").iloc[-1]
        study = f"A study of {counted(largest['n'], unit_of(plan.outlook.pilot.run))}"
        titles = {term["name"]: term["title"] for term in plan.outlook.pilot.run["model"]["terms"]}
        topic = f" for {titles[largest['term']]}" if len(titles) > 1 else ""
        if not largest["findings_high"]:
            return f"{study} would probably have no findings"
        return f"{study} would have {_range(largest)}{topic}"
    row, units = _leading(plan.sizing), f"{unit(plan.sizing.layout)}s"
    return (
        f"It takes {'about ' * (not math.isnan(row['n']))}{size(row['n'])} {units} to find "
        f"{fold(row['fold_change'])} changes in {row['kind']} features"
    )


def basis(sizing: Sizing) -> str:
    """What the headline's size stands on."""
    return (
        f"That is the whole study, {design(sizing)}. It would find {percent(sizing.target)} of such changes, at a "
        f"false discovery rate of {percent(sizing.settings.fdr)}, going by {_pilot(sizing)}."
    )


def design(sizing: Sizing) -> str:
    layout = sizing.layout
    source = "measured in the pilot" if layout.correlation is None else "assumed"
    alike = f"a correlation of {sizing.correlation:.2g} within subjects, as {source}"
    if layout.paired:
        return f"with each subject sampled in both conditions, and {alike}"
    smaller = min(layout.group_share, 1 - layout.group_share)
    groups = "in two equal groups" if smaller == 0.5 else f"in two groups of which the smaller holds {percent(smaller)}"
    return groups if layout.cluster_size == 1 else f"{groups}, with {layout.cluster_size} samples each and {alike}"


def on_depth(rows: list[Any], units: str) -> str:
    """`rows` are those of `Sizing.at_sizes` that the page compares."""
    more, deeper = (
        sum(getattr(row, f"power_twice_{what}") - row.power for row in rows) for what in ("samples", "depth")
    )
    if more < 0.01 * len(rows):
        return "At these sizes and fold changes, doubling either would change the power by less than a point."
    return (
        f"More {units}. Twice the reads in each sample would add no more than about {max(deeper, 0) / more:.0%} as "
        f"much power as twice the {units}."
    )


def on_pilot(outlook: Outlook, term: Term) -> str:
    """What the pilot can tell of one term."""
    run, rows = outlook.pilot.run, outlook.pilot.table
    last = outlook.at_sizes[outlook.at_sizes["term"] == term["name"]].iloc[-1]
    own = (rows["term"] == term["name"]) & (rows["rank"] == "feature" if "rank" in rows else True)
    found, study = int(rows["significant"][own].sum()), counted(last["n"], unit_of(run))
    findings = counted(found, "finding") if found else "no findings"
    pilot = f"The pilot of {counted(outlook.size, unit_of(run))} has {findings}."
    if not last["findings_high"]:
        return f"{pilot} It gives no sign that a study of {study} would have any, though it cannot rule that out."
    if not last["findings_low"]:
        return (
            f"{pilot} It cannot tell many weak effects from none: a study of {study} may have "
            f"{last['findings_high']:,} findings, or none at all. Do not choose a size by this forecast alone."
        )
    return f"{pilot} A study of {study} would have about {last['findings']:,}, and probably {_range(last)}."


def too_far(outlook: Outlook) -> str:
    if outlook.at_sizes["n"].max() <= FARTHEST_CHECKED * outlook.size:
        return ""
    return (
        f"Forecasts have been checked only up to {FARTHEST_CHECKED} times a pilot's size, which here is "
        f"{FARTHEST_CHECKED * outlook.size:,}. Beyond that, they rest on effects too weak for the pilot to show."
    )


def for_a_grant(plan: Plan) -> str:
    parts = [] if plan.sizing is None else [_sizing_for_a_grant(plan.sizing)]
    return " ".join(parts + ([] if plan.outlook is None else [_outlook_for_a_grant(plan.outlook)]))


def _sizing_for_a_grant(sizing: Sizing) -> str:
    units, needs = f"{unit(sizing.layout)}s", []
    for kind, rows in sizing.needed.groupby("kind"):
        sizes = [f"{size(row.n)} {units} for {fold(row.fold_change)} changes" for row in rows.itertuples()]
        features = counted(rows["n_features"].iloc[0], f"{kind} feature")
        needs.append(f"Among the {features} ({KINDS[kind]} of those samples), this takes {listed(sizes, 20)}.")
    tested = counted(sizing.needed.drop_duplicates("kind")["n_features"].sum(), "feature")
    return (
        f"Power was estimated with q2-ifaa {__version__} from {_pilot(sizing)}, by thinning each feature's reads to "
        f"mimic a known change. We require a mean power of {percent(sizing.target)} at a false discovery rate of "
        f"{percent(sizing.settings.fdr)} over {tested}, {design(sizing)}. {' '.join(needs)} These totals assume that "
        f"{percent(sizing.layout.changed_share)} of the features change, that the higher group has the pilot's "
        "abundance, that the prevalence filter keeps the features that fall, and that new samples vary and are "
        "sequenced as the pilot's were. They allow for no covariates and no lost samples."
    )


def _outlook_for_a_grant(outlook: Outlook) -> str:
    run = outlook.pilot.run
    last = outlook.at_sizes[outlook.at_sizes["n"] == outlook.at_sizes["n"].max()].set_index("term")
    forecasts = [
        f"{counted(last['findings'][term['name']], 'finding')} (80% range {last['findings_low'][term['name']]:,} to "
        f"{last['findings_high'][term['name']]:,}) for {term['title']}"
        for term in terms_in_order(run)
    ]
    return (
        f"From the effects seen in a pilot of {counted(outlook.size, unit_of(run))}, shrunk by empirical Bayes in "
        f"q2-ifaa, a study of {counted(last['n'].iloc[0], unit_of(run))} is forecast to have {listed(forecasts)}. This "
        "assumes the pilot's population, methods, model and shares of groups. Fewer findings recur elsewhere."
    )


def _leading(sizing: Sizing) -> Any:
    """The smallest fold change that is within reach in the commoner kind, or else the largest."""
    rows = sizing.needed[sizing.needed["kind"] == sizing.needed["kind"].min()]
    return rows.dropna(subset=["n"]).iloc[0] if rows["n"].notna().any() else rows.iloc[-1]


def _pilot(sizing: Sizing) -> str:
    reads = "" if sizing.reads is None else f" (median {sizing.reads:,.0f} reads)"
    return f"{counted(sizing.n_samples, 'pilot sample')}{reads}"


def _range(row: Any) -> str:
    low, high = row["findings_low"], row["findings_high"]
    return counted(high, "finding") if low == high else f"{low:,} to {counted(high, 'finding')}"
