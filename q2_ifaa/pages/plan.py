"""The plan for the next study: the size that a change takes, and the findings to expect."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pandas as pd

from .. import __version__
from ..core.plans import PROBABLY, Outlook, Plan, Sizing
from ..core.record import terms_in_order, unit_of
from ..core.settings import PARAMETERS
from .render import render
from .words import plan as words
from .words import replication
from .words.labels import label_features, with_taxa
from .words.terms import describe
from .workbook import write_workbook

_LISTED = 10  # findings and leads of each term; the workbook has all


def write_plan(
    output_dir: str | Path, plan: Plan, taxonomy: pd.Series | None = None, level_delimiter: str = ";"
) -> None:
    """Write the page of a plan, and its workbook, into `output_dir`."""
    sizing, outlook = plan.sizing, plan.outlook
    sheets: dict[str, pd.DataFrame] = {}
    context: dict[str, Any] = {"sizing": None, "outlook": None}
    data: dict[str, Any] = {"power": None, "forecast": None}
    notes: list[str] = []
    if sizing is not None:
        labels = label_features(sizing.features["feature_id"].unique(), taxonomy, level_delimiter)
        context["sizing"], data["power"] = _of_sizing(sizing), _power_curves(sizing)
        sheets |= {"Size needed": sizing.needed, "Mean power": sizing.at_sizes}
        sheets["Power by feature"] = _by_feature(sizing, dict(zip(labels.ids, labels.lineages, strict=True)))
        notes += labels.notes
    if outlook is not None:
        rows = outlook.pilot.table.drop_duplicates("feature_id")
        taxa = rows["feature_id"][rows["rank"] != "feature"].tolist() if "rank" in rows else []
        features = rows["feature_id"][~rows["feature_id"].isin(taxa)]
        lineages = None if "sets" in outlook.pilot.run else taxonomy  # sets have the user's own names
        labels = with_taxa(label_features(features, lineages, level_delimiter), taxa)
        context["outlook"] = _of_outlook(outlook, dict(zip(labels.ids, labels.full_names(), strict=True)))
        data["forecast"] = _forecast_curves(outlook)
        sheets |= {"Forecast": outlook.at_sizes, "Size to confirm": outlook.confirmations}
        notes += labels.notes
    render(
        output_dir,
        "plan.html",
        run={"software_version": __version__, "settings": PARAMETERS},  # all that a page's frame reads of a run
        words=words,
        replication=replication,
        headline=words.headline(plan),
        grant=words.for_a_grant(plan),
        notes=list(dict.fromkeys(notes)),
        data=data,
        **context,
    )
    write_workbook(Path(output_dir, "ifaa-plan.xlsx"), sheets)


def _of_sizing(sizing: Sizing) -> dict[str, Any]:
    # Depth and samples are compared where there is most to gain: at the size and fold whose power is nearest a half.
    gaps = (sizing.at_sizes["power"] - 0.5).abs().groupby(sizing.at_sizes["kind"])
    compared, units = list(sizing.at_sizes.loc[gaps.idxmin()].itertuples()), f"{words.unit(sizing.layout)}s"
    counts = sizing.needed.groupby("kind")["n_features"].first()
    return {
        "units": units,
        "basis": words.basis(sizing),
        "remarks": sizing.remarks,
        "kinds": counts.to_dict(),
        "n_untested": sizing.features["feature_id"].nunique() - counts.sum(),
        "cutoff": sizing.settings.prevalence_cutoff,
        "target": sizing.target,
        "needed": list(sizing.needed.pivot(index="fold_change", columns="kind", values="n").iterrows()),
        "at_sizes": {
            kind: rows.pivot(index="n", columns="fold_change", values="power")
            for kind, rows in sizing.at_sizes.groupby("kind")
        },
        "compared": compared,
        "on_depth": words.on_depth(compared, units),
    }


def _power_curves(sizing: Sizing) -> dict[str, Any]:
    return {
        "units": f"{words.unit(sizing.layout)}s",
        "target": sizing.target,
        "kinds": [
            {
                "name": kind,
                "curves": [
                    {"label": words.fold(fold), "n": curve["n"].tolist(), "power": curve["power"].round(4).tolist()}
                    for fold, curve in rows.groupby("fold_change")
                ],
            }
            for kind, rows in sizing.curves.groupby("kind")
        ],
    }


def _by_feature(sizing: Sizing, lineages: dict[str, str]) -> pd.DataFrame:
    tested = sizing.features.dropna(subset=["power"])
    wide = tested.pivot(index=["feature_id", "prevalence"], columns=["fold_change", "n"], values="power")
    wide = wide.sort_index(axis=1)
    wide.columns = [f"{words.fold(fold)}, n = {n}" for fold, n in wide.columns]
    wide = wide.reset_index()
    wide.insert(1, "taxonomy", wide["feature_id"].map(lineages))
    return wide


def _of_outlook(outlook: Outlook, names: dict[str, str]) -> dict[str, Any]:
    run, terms = outlook.pilot.run, []
    for term in terms_in_order(run):
        rows, ways = outlook.confirmations[outlook.confirmations["term"] == term["name"]], describe(term)["ways"]
        rows = rows.assign(name=rows["feature_id"].map(names), way=rows["sign"].map({1: ways["up"], -1: ways["down"]}))
        terms.append(
            {
                "title": term["title"],
                "answer": words.on_pilot(outlook, term),
                "forecasts": list(outlook.at_sizes[outlook.at_sizes["term"] == term["name"]].itertuples()),
                "listed": list(rows.head(_LISTED).itertuples()),
                "n_unlisted": max(len(rows) - _LISTED, 0),
            }
        )
    return {
        "units": f"{unit_of(run)}s",
        "size": outlook.size,
        "terms": terms,
        "probably": PROBABLY,
        "too_far": words.too_far(outlook),
        "warnings": [warning["message"] for warning in run["diagnostics"]["warnings"]],
    }


def _forecast_curves(outlook: Outlook) -> dict[str, Any]:
    run, columns = outlook.pilot.run, ["n", "findings", "findings_low", "findings_high"]
    return {
        "units": f"{unit_of(run)}s",
        "terms": [
            {
                "title": term["title"],
                "points": outlook.curves.loc[outlook.curves["term"] == term["name"], columns].to_dict("records"),
            }
            for term in terms_in_order(run)
        ],
    }
