"""The sentences of the methods paragraph that hold for every format version."""

from __future__ import annotations

from collections.abc import Iterator

from ....core.record import AnyRun, Run, columns_of, finds_set_a, settings_of
from ....core.study import counted
from ..prose import listed

_PENALTIES = {"mcp": "the minimax concave penalty", "scad": "the SCAD penalty", "lasso": "the lasso"}
ADJUSTMENTS = {
    "storey": "adaptive Benjamini–Hochberg method (Storey et al., 2004)",
    "BH": "Benjamini–Hochberg method",
    "BY": "Benjamini–Yekutieli method",
    "holm": "Holm method",
}


def error_rate(run: AnyRun) -> str:
    """What the findings are controlled at; follows "at"."""
    method, level = run["error_rate"]["method"], run["error_rate"]["level"]
    if method == "permutation":
        return f"a family-wise error rate of {100 * level:g}%, as the features of set A"
    if method == "none":
        return f"p ≤ {level:g}, with no correction for multiple tests"
    return f"a {'family-wise error' if method == 'holm' else 'false discovery'} rate of {100 * level:g}%"


def design(run: Run) -> list[str]:
    settings, model, features = settings_of(run), run["model"], run["features"]
    subjects = f" from {counted(model['n_subjects'], 'subject')} ({settings.subject})" if model["n_subjects"] else ""
    if model["n_clusters"]:
        subjects += f" in {counted(model['n_clusters'], 'cluster')} ({settings.cluster})"
    standardized = ", per standard deviation" if settings.standardize else ""
    trends = {term["parts"][0]["column"]: term["order"] for term in model["terms"] if term["order"]}
    tested, adjusting = [], []
    for column in model["columns"]:
        kind = f"baseline: {column['baseline']}" if column["levels"] else f"as a slope{standardized}"
        if settings.all_pairs and len(column["levels"]) > 2:
            kind = "every pair of levels"
        if knots := column["knots"]:
            kind = f"as a natural cubic spline with knots at {listed((f'{knot:g}' for knot in knots), 12)}"
        if order := trends.get(column["name"]):
            kind += f"; and a linear trend over {listed(order, 12)}"
        if column["tested"]:
            tested.append(f"{column['name']} ({kind})")
        else:
            adjusting.append(f"{column['name']} ({kind})" if knots else column["name"])
    pairs = dict.fromkeys(tuple(columns_of(term)) for term in model["terms"])
    tested += [f"the interaction of {listed(pair)}" for pair in pairs if len(pair) == 2]
    software = f"q2-ifaa {run['software_version']}"
    drawn = _uses_phase_1(run) or model["inference"] == "bootstrap"
    software += f" (random seed {settings.random_state})" * drawn
    method = f"{software}, which extends IFAA (Li et al., 2021)"
    if finds_set_a(run):
        method = f"IFAA (Li et al., 2021) as implemented in {software}"
    by = list(dict.fromkeys(term["by"] for term in model["terms"] if term["by"]))
    models = ", each in a model of its own, on the samples that had it" if settings.one_at_a_time else " in one model"
    by_level = [f"Effects were estimated at each level or knot of {listed(by)}, as contrasts of that one model."]
    return [
        f"Differential abundance was analysed with {method}, on "
        f"{counted(len(run['samples']['ids']), 'sample')}{subjects}.",
        f"Of {counted(features['n_input'], 'feature')}, {features['n_analysed']:,} passed a prevalence cutoff of "
        f"{100 * settings.prevalence_cutoff:g}%.",
        f"We tested {listed(tested, 12)}{models if len(tested) > 1 else ''}"
        f"{', adjusting for ' + listed(adjusting, 12) if adjusting else ''}.",
        *(by_level if by else ()),
    ]


def _uses_phase_1(run: Run) -> bool:
    """Whether the findings are its set A, or are measured against references from outside that."""
    return finds_set_a(run) or (run["model"]["anchor"] == "majority" and not run["model"]["common_references"])


def selection(run: Run) -> list[str]:
    settings, selection = settings_of(run), run["diagnostics"]["selection"]
    if selection is None or not _uses_phase_1(run):
        return []
    drawn = f"each of {counted(selection['n_references'], 'randomly drawn reference feature')}"
    against = {
        "reference_features": counted(selection["n_references"], "known reference feature"),
        "load": "the measured load",
    }.get(run["model"]["anchor"], drawn)
    permutations = counted(len(selection["permutation_maxima"]), "permutation")
    tuned = floor = ""
    if selection["penalty_rule"] == "ebic":
        tuned = ", tuned over all features by the extended BIC (Chen and Chen, 2008)"
        floor = " As an addition to the paper, a count also had to exceed the number of references that reached it."
    return [
        f"In Phase 1, each feature's log-ratio to {against} was regressed on the model with "
        f"{_PENALTIES[settings.penalty]}{tuned}, and features whose selection count passed a threshold from "
        f"{permutations}{' that respected the subjects' if run['model']['n_subjects'] else ''} (family-wise error "
        f"rate {100 * settings.fwer:g}%) formed set A.{floor}"
    ]


def response(run: Run) -> str:
    """What was regressed, where a load or a list of references is the anchor."""
    settings, model = settings_of(run), run["model"]
    references = model["references"]
    if model["ratios_to"] is not None:
        return f"log-ratio to feature {references[0]}"
    if model["anchor"] == "load":
        return f"log abundance, scaled to the measured total load ({settings.load}),"
    if model["anchor"] == "denominator":
        return f"log-ratio to the sample's {settings.denominator}"
    if model["anchor"] == "reference_features":
        return f"log-ratio to {counted(len(references), 'feature')} taken to be unchanged ({listed(references)})"
    if len(references) == 1:
        return f"log-ratio to one reference feature from outside set A ({references[0]})"
    centred = "" if settings.final_references == len(references) else ", centred where most references agreed,"
    return f"log-ratio to the average of {len(references):,} reference features from outside set A{centred}"


def condition(run: Run) -> Iterator[str]:
    """When the effects on that `response` are changes in absolute abundance."""
    kind = run["model"]["anchor"]
    if kind == "load":
        yield "The effects are therefore changes in absolute abundance."
        return
    if kind == "denominator":
        yield "The effects are changes in absolute abundance only if the amount of what that counts did not change."
        return
    which = "those references" if len(run["model"]["references"]) > 1 else "that reference"
    opening = "No measure of total load was used, so the" if kind == "majority" else "The"
    yield f"{opening} effects are changes in absolute abundance only if {which} did not change."


def regression(run: Run, response: str) -> str:
    each = "In Phase 2, each" if _uses_phase_1(run) else "Each"
    return f"{each} feature's {response} was regressed where it was present, without pseudocounts."


def bootstrap(run: Run) -> str:
    model = run["model"]
    drawn = ", drawn by cluster" if model["n_clusters"] else ", drawn by subject" if model["n_subjects"] else ""
    return (
        f"Intervals and p values came from {settings_of(run).n_bootstraps:,} resamples of a wild Bootstrap Lasso + "
        f"Partial Ridge (Liu et al., 2020){drawn}."
    )


def adjustment(run: Run) -> Iterator[str]:
    if method := ADJUSTMENTS.get(settings_of(run).p_adjust_method):
        yield f"P values were adjusted over all features and terms by the {method}."


def threshold(run: Run, how: str = "") -> Iterator[str]:
    yield f"Findings were called at {error_rate(run)}{how}."
    several = [column["name"] for column in run["model"]["columns"] if column["tested"] and len(column["levels"]) > 2]
    if several:
        yield (f"Global tests of {listed(several)} joined all pairs of levels by Simes' method.")
