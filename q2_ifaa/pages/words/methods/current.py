"""The method as the core runs it now."""

from __future__ import annotations

from collections.abc import Iterator

from ....core.record import Run, columns_of, finds_set_a, settings_of
from ..basis import majority_weights, range_unit
from ..prose import percent
from . import shared


def depth(run: Run) -> Iterator[str]:
    settings = settings_of(run)
    if run["profile"]:
        given = f", given sequenced reads ({settings.depth})" if settings.depth else ""
        yield f"Each feature had its own detection limit{given}."
    if not settings.match_depth:
        yield "Sequencing depth was not matched."
        return
    kept = percent(run["diagnostics"]["reads_kept"])
    yield f"Depth was matched by expected thinning, keeping {kept} of reads, with correction for the detection limit."
    along = {"depth": "sequencing depth", "adjust": "the covariates"}
    if curves := [along[name] for name in run["model"]["curves"]]:
        yield f"A curve in {' and '.join(curves)} was also adjusted for."


def effects(run: Run) -> Iterator[str]:
    settings, model = settings_of(run), run["model"]
    common = model["common_references"]
    yield shared.regression(run, "log-ratio to the commonest features" if common else shared.response(run))
    yield from _anchor(run) if common else shared.condition(run)
    if model["inference"] == "bootstrap":
        yield shared.bootstrap(run)
        return
    if model["inference"] == "partial_ridge":
        errors = "cluster-robust" if model["n_subjects"] else "robust"
        yield f"Effects came from Lasso + Partial Ridge (Liu et al., 2020), with {errors} standard errors."
        return
    moderated = ", moderated across features (Smyth, 2004)" if settings.match_depth else ""
    if model["n_subjects"]:
        groups, outer = ("subject and each cluster", "cluster") if model["n_clusters"] else ("subject", "subject")
        yield (
            f"Each {groups} had a random intercept, and standard errors were cluster-robust by {outer} "
            f"(Bell and McCaffrey, 2002){moderated}."
        )
        yield from _repeats(run)
    else:
        yield f"Standard errors were the larger of ordinary and robust (HC2){moderated}."


def _repeats(run: Run) -> Iterator[str]:
    """The record does not say whether these rules came into play, so they are given wherever they could have."""
    strata = {term["stratum"] for term in run["model"]["terms"]}
    if strata != {"between"} and len(run["samples"]["ids"]) > 2 * (run["model"]["n_subjects"] or 0):
        yield "Each subject could respond in its own way."
    partly = (entry["n_subjects_within"] != entry["n_subjects"] for entry in run["diagnostics"]["terms"])
    if run["method_edition"] > 2:
        if strata != {"between"} and any(partly):
            yield "Differences between subjects counted only as far as those within agreed."
    elif "within" in strata and any(partly):
        yield (
            "For terms compared mostly within subjects, differences between subjects were used only if the "
            "comparison within subjects alone had a finding."
        )


def _anchor(run: Run) -> Iterator[str]:
    settings, kind = settings_of(run), run["model"]["anchor"]
    if kind == "partial_load":
        yield (
            f"The change in total load was set by the samples in which it was measured ({settings.load}), so the "
            "effects are changes in absolute abundance. Its uncertainty was carried into every interval and p value."
        )
        return
    if kind == "load_fold_range":
        low, high = settings.load_fold_range
        where = range_unit(run) or "in each comparison with the baseline"
        yield (
            f"The fold change in total load was assumed to lie between {low:g} and {high:g} "
            f"{where}, and that uncertainty was carried into every interval and p value. The "
            "effects are changes in absolute abundance only if that assumption holds."
        )
        return
    yield (
        f"Without a total load, effects are relative to {_zero(majority_weights(run))}, and describe absolute "
        "abundance only if that stayed the same."
    )


def _zero(weights: list[float]) -> str:
    """What was taken as no change."""
    if min(weights) == 1:
        return "the majority of those features"
    if max(weights) == 0:
        return "the total of all features"
    low, high = (f"{weight:.0%}" for weight in (min(weights), max(weights)))
    weight = low if low == high else f"{low} to {high}"
    return f"a blend of their majority (weight {weight}) and the total of all features"


def calls(run: Run) -> Iterator[str]:
    settings = settings_of(run)
    if finds_set_a(run):
        yield "The findings are the features of set A; Phase 2 gave only the sizes of their changes."
        return
    if settings.test_presence:
        voted = ", weighted by the kind and direction of the other features' changes" * (run["method_edition"] < 3)
        yield (
            f"Presence had a logistic score test{', likewise cluster-robust' * bool(run['model']['n_subjects'])}, and "
            f"penalised odds ratios (Firth, 1993). Both tests were joined by Cauchy combination "
            f"(Liu and Xie, 2020){voted}."
        )
    method = shared.ADJUSTMENTS.get(settings.p_adjust_method)
    by_method = f", by the {method}" if method else ""
    if settings.p_adjust_method == "storey" and run["method_edition"] > 2:
        by_method += ", weighted by direction"
    families = {tuple(columns_of(term)) for term in run["model"]["terms"]}
    if len(families) > 1 and settings.one_at_a_time:
        by_method += ", over all features and columns together" * bool(method)
    elif len(families) > 1 and settings.p_adjust_method in ("storey", "BH", "BY"):
        levels = " at each level" * any(term["by"] for term in run["model"]["terms"])
        by_method += (
            f", within each tested column or interaction{levels}, in two stages (Benjamini and Bogomolov, 2014)"
        )
    yield from shared.threshold(run, by_method)
