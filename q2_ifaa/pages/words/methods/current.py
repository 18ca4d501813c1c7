"""The method as the core runs it now."""

from __future__ import annotations

from collections.abc import Iterator

from ....core.record import Run, checks_load, columns_of, finds_set_a, settings_of
from ....core.study import counted
from ..basis import majority_weights, range_unit
from ..prose import percent
from . import shared

_MARGINS = "Each finding was given a margin: the range of changes in total load over which it would stand."


def depth(run: Run) -> Iterator[str]:
    settings = settings_of(run)
    if run["profile"]:
        given = f" and its sequenced reads ({settings.depth})" if settings.depth else ""
        yield (
            "The table was read as a profile in which each feature has its own detection limit, and each sample's "
            f"depth was inferred from its lowest values{given}."
        )
    if not settings.match_depth:
        yield "Sequencing depth was not matched."
        return
    yield (
        "Deeper samples were thinned until the sampling fraction had no trend along the tested terms, which kept "
        f"{percent(run['diagnostics']['reads_kept'])} of the reads; effects were estimated on the expectation of "
        "that thinning, and corrected for attenuation at the detection limit."
    )
    along = {"depth": "sequencing depth", "adjust": "the covariates"}
    if curves := [along[name] for name in run["model"]["curves"]]:
        yield f"A tested term followed {' and '.join(curves)} along a curve, which was also adjusted for."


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
            f"The model had a random intercept for each {groups}, and standard errors were cluster-robust by {outer}, "
            f"with a small-sample correction (Bell and McCaffrey, 2002){moderated}."
        )
        yield from _repeats(run)
    else:
        yield f"Standard errors were the larger of the ordinary and the heteroscedasticity-robust (HC2){moderated}."


def _repeats(run: Run) -> Iterator[str]:
    """The record does not say whether these rules came into play, so they are given wherever they could have."""
    strata = {term["stratum"] for term in run["model"]["terms"]}
    if strata != {"between"} and len(run["samples"]["ids"]) > 2 * (run["model"]["n_subjects"] or 0):
        yield "Where subjects were sampled repeatedly in each condition, each could respond in its own way."
    partly = (entry["n_subjects_within"] != entry["n_subjects"] for entry in run["diagnostics"]["terms"])
    if run["method_edition"] > 2:
        if strata != {"between"} and any(partly):
            yield "Differences between subjects counted only as far as they agreed with those within subjects."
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
            f"Total load was not measured; its fold change was assumed to lie between {low:g} and {high:g} "
            f"{where}, and that uncertainty was carried into every interval and p value. The "
            "effects are changes in absolute abundance only if that assumption holds."
        )
        return
    yield (
        f"Total load was not measured, so effects were expressed relative to {_zero(majority_weights(run))}. They are "
        "changes in absolute abundance only if that stayed the same; their intervals and p values do not allow for a "
        "large change that all features share."
    )


def _zero(weights: list[float]) -> str:
    """What was taken as no change."""
    mode = "the majority of those features (the mode of their effects)"
    if min(weights) == 1:
        return mode
    if max(weights) == 0:
        return "the total of all features, since the features showed no clear majority"
    low, high = (f"{weight:.0%}" for weight in (min(weights), max(weights)))
    weight = low if low == high else f"{low} to {high} over {counted(len(weights), 'comparison')}"
    return f"a blend of {mode} and the total of all features, with a weight of {weight} on the majority"


def calls(run: Run) -> Iterator[str]:
    settings = settings_of(run)
    if finds_set_a(run):
        yield "The findings are the features of set A; Phase 2 gave only the sizes of their changes."
        return
    if settings.test_presence:
        voted = ", weighted by the kind and direction of the other features' changes" * (run["method_edition"] < 3)
        yield (
            f"Presence was tested by a logistic score test{' at matched depth' if settings.match_depth else ''}"
            f"{', likewise cluster-robust' if run['model']['n_subjects'] else ''}, and its odds ratio was estimated "
            "by penalised likelihood (Firth, 1993). The evidence from abundance and presence was joined into one p "
            f"value by Cauchy combination (Liu and Xie, 2020){voted}."
        )
    families = {tuple(columns_of(term)) for term in run["model"]["terms"]}
    if len(families) > 1 and settings.p_adjust_method in ("storey", "BH", "BY"):
        levels = ", and each level that it was estimated at" * any(term["by"] for term in run["model"]["terms"])
        yield (
            f"P values were adjusted by the {shared.ADJUSTMENTS[settings.p_adjust_method]} within each "
            f"tested column or interaction{levels}, in two stages so that the rate also holds over those with "
            "findings (Benjamini and Bogomolov, 2014)."
        )
    else:
        yield from shared.adjustment(run)
    if settings.p_adjust_method == "storey" and run["method_edition"] > 2:
        yield "In that adjustment, rises and falls had weights of 0.5 to 1.5, by the other features' changes."
    yield from shared.threshold(run)
    if checks_load(run):
        yield _MARGINS
