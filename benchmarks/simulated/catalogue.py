"""Every scenario, by name. A name seeds its draws, so renaming a scenario changes them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import get_args

from ..study import Study, generator
from . import comparisons, courses, designs, implanted, recoding, subjects, templates
from .comparisons import colonisation, colonised_with_age, guilds, lognormal, shotgun
from .recoding import Draw, recoded

REPEATS = 20
QUICK_REPEATS = 40  # of small studies, most of which give only a yes or a no for each run
SPARSE = (1.5, 3.5)  # features are present in 30% of samples
# The two groups' sampling fractions in the paper, as their inverses.
PAPER = {"paper-1": (30, 30), "paper-2": (30, 90), "paper-3": (18, 90), "paper-4": (9, 90), "paper-5": (6, 90)}
# Those that the rivals run too, with what each shows. They have one tested column and independent samples.
COMPARED = {
    "null-stool": "Real stool, no effect",
    "null-depth10": "Real stool, no effect, tenfold depth gap",
    "null-denoised-depth5": "Real stool, no effect, fivefold gap, no singletons",
    "stool-balanced": "Real stool, 10% of features change",
    "stool-bloom": "Real stool, 30% rise",
    "stool-depth3": "Real stool, 20% change, threefold gap",
    "stool-confounded": "Real stool, 20% change, a confounder",
    "throat-bloom": "Real throat, 20% rise",
    "lognormal-bloom": "Log-normal, 30% rise",
    "lognormal-depth10": "Log-normal, 20% change, tenfold gap",
    "guilds-bloom": "Log-normal, 20% change, features move in guilds",
    "diversity-loss": "Log-normal, 60% are present less often",
}


@dataclass(frozen=True)
class Scenario:
    name: str
    family: str
    draw: Draw
    repeats: int

    def study(self, seed: int, repeat: int) -> Study:
        return self.draw(generator(seed, self.name, repeat))


def scenarios(data: Path) -> dict[str, Scenario]:
    return {
        name: Scenario(name, family, draw, repeats)
        for families, repeats in ((_main(), REPEATS), (_quick(data), QUICK_REPEATS))
        for family, draws in families.items()
        for name, draw in draws.items()
    }


def _main() -> dict[str, dict[str, Draw]]:
    stool, throat = (partial(implanted.implant, template=table) for table in (templates.stool, templates.throat))
    return {
        "The paper's simulation": {name: partial(comparisons.paper, fractions=pair) for name, pair in PAPER.items()},
        "Real samples, no effect": {
            "null-stool": partial(stool, n=100),
            "null-throat-small": partial(throat, n=24),
            "null-unbalanced": partial(stool, n=120, share=0.15),
            "null-depth10": partial(stool, n=100, gap=10),
            "null-denoised-depth5": recoded(partial(stool, n=200, gap=5), recoding.no_singletons),
            "skewed-null": partial(implanted.skewed_column, template=templates.stool, n=150),
        },
        "Real samples, effects put in": {
            "stool-balanced": partial(stool, n=200, changed=0.1),
            "stool-bloom": partial(stool, n=200, changed=0.3, up=1),
            "stool-depth3": partial(stool, n=280, changed=0.2, up=0.2, gap=3),
            "stool-confounded": partial(stool, n=250, changed=0.2, up=0.8, confounder=True),
            "throat-bloom": partial(throat, n=60, changed=0.2, up=1),
        },
        "Log-normal abundances": {
            "lognormal-bloom": partial(lognormal, changed=0.3, up=1),
            "lognormal-depth10": partial(lognormal, n=200, changed=0.2, gap=10),
            "lognormal-continuous": partial(lognormal, changed=0.2, gap=3, continuous=True),
            "denoised-depth5": recoded(partial(lognormal, n=200, changed=0.2, gap=5), recoding.no_singletons),
        },
        "Features that move together": {"guilds-null": guilds, "guilds-bloom": partial(guilds, changed=0.2)},
        "Features gained or lost": {
            "colonisation": partial(colonisation, changed=0.1),
            "diversity-loss": partial(colonisation, changed=0.6),
            "age-null": partial(colonised_with_age, n=400, exposure=-2.5),
            "age-null-large": partial(colonised_with_age, n=2000),
            "age-colonisation": partial(colonised_with_age, n=400, changed=0.1),
        },
        "Shotgun percentages": {
            "shotgun-null": shotgun,
            "shotgun-null-depth5": partial(shotgun, gap=5),
            "shotgun-bloom": partial(shotgun, changed=0.2),
            "shotgun-depth5-told": partial(shotgun, changed=0.2, gap=5, told=True),
        },
        "Most features fall, load given": {"measured-load": comparisons.measured_load},
        "Several levels or columns": {
            "three-groups": designs.three_groups,
            "blanks": designs.with_blanks,
            "bystander": designs.bystander,
        },
        "More columns than samples": {
            "many-covariates": designs.many_covariates,
            "many-adjusting-null": designs.null_many_adjusting,
            "many-tested-null": designs.null_many_tested,
        },
        "Repeated measures": {
            "repeated-between": partial(subjects.repeated, within=False),
            "repeated-within": partial(subjects.repeated, within=True),
            "partly-paired": partial(subjects.partly_paired, changed=0.15),
            "partly-paired-null": subjects.partly_paired,
            "daily": partial(subjects.daily, changed=0.15),
            "daily-null": subjects.daily,
        },
        "Trials and time courses": _courses(),
    }


def _courses() -> dict[str, Draw]:
    """Each also with no effect, and both again with depth that differs by visit."""
    visits = partial(courses.followed, shape=courses.transient, visits=4, fold=4)
    curve = partial(courses.followed, shape=courses.hump, visits=9, fold=3, model=courses.ARMS_ALONG_A_CURVE)
    kinds = {
        "transient": partial(visits, model=courses.CHANGE_IN_EACH_ARM),
        "transient-at-visits": partial(visits, model=courses.ARMS_AT_EACH_VISIT),
        "hump": partial(curve, model=courses.CURVE),
        "hump-one-arm": curve,
        "converging": partial(curve, shape=courses.fading, fold=6),
        "missed-visits": partial(visits, model=courses.CHANGE_IN_EACH_ARM, missed=0.25),
        "correlated-noise": partial(curve, memory=0.7),
    }
    variants = {"": {}, "-null": {"fold": 1}, "-depth5": {"gap": 5}, "-null-depth5": {"fold": 1, "gap": 5}}
    return {name + end: partial(draw, **more) for name, draw in kinds.items() for end, more in variants.items()}


def _quick(data: Path) -> dict[str, dict[str, Draw]]:
    gap = partial(lognormal, k=300, gap=10, reads=30_000)
    rise = partial(lognormal, k=300, changed=0.3, up=1, gap=3, reads=9_000)
    return {
        "No effect, tenfold depth gap, other sizes and units": {
            **{f"gap-{n}-samples": partial(gap, n=n) for n in (12, 40, 600)},
            "gap-20-features": partial(gap, k=20, reads=3_000),
            "gap-sparse": partial(gap, presence=SPARSE, reads=5_000),
            "gap-no-zeros": partial(gap, presence=None, reads=3e9),
            **{f"gap-{how.__name__}": recoded(gap, how) for how in (recoding.pseudocount, recoding.denoised)},
        },
        "Rises, threefold depth gap, other sizes and units": {
            **{f"rise-{percent}-percent": partial(rise, changed=percent / 100) for percent in (2, 20, 40)},
            **{f"rise-{n}-samples": partial(rise, n=n) for n in (30, 600)},
            "rise-sparse": partial(rise, presence=SPARSE, reads=1_500),
            **{
                f"rise-{how.__name__}": recoded(rise, how)
                for how in (recoding.proportions, recoding.rarefied, recoding.denoised)
            },
        },
        "No effect, levels and interactions": {
            "levels-3": partial(designs.null_levels, sizes=[30, 30, 30]),
            "levels-5-uneven": partial(designs.null_levels, sizes=[6, 40, 10, 25, 15]),
            "interaction-groups": partial(designs.null_interaction, numeric=False),
            "interaction-numeric": partial(designs.null_interaction, numeric=True),
        },
        "No effect, 6 to 30 subjects": {
            f"visits-{kind}-{n}": partial(subjects.null_visits, n_subjects=n, kind=kind)
            for kind in get_args(subjects.Visits)
            for n in (6, 12, 30)
        },
        "Whole real tables, no effect": _whole_tables(data),
    }


def _whole_tables(data: Path) -> dict[str, Draw]:
    tables: dict[str, implanted.Template] = {
        "stool": templates.stool,
        "throat": templates.throat,
        "vsl3": partial(templates.vsl3, data),
        "moving-pictures": partial(templates.moving_pictures, data),
    }
    draws: dict[str, Draw] = {}
    for name, template in tables.items():
        draws[f"table-{name}"] = plain = partial(implanted.whole_table, template=template)
        draws[f"table-{name}-proportions"] = recoded(plain, recoding.proportions)
        if name != "moving-pictures":  # thinning a denoised table would bring back the counts that it lacks
            draws[f"table-{name}-proportions-depth5"] = recoded(partial(plain, gap=5.0), recoding.proportions)
    return draws
