"""The authors' R package beside the plugin, on a few small studies."""

from __future__ import annotations

from .. import page
from ..options import Options, Skipped
from ..real.runs import tasks
from ..real.studies import FOR_R_PACKAGE, read
from ..study import Study
from ..tools import R_PACKAGE, Result, plugin


def measure(options: Options) -> page.Report:
    folders = (options.data / "studies" / name for name in FOR_R_PACKAGE if options.wants(name))
    rows, ahead = [], []
    for study in (read(folder, 0, options.seed) for folder in folders if folder.exists()):
        theirs, whole = tasks(study, options)["whole"].outcome(R_PACKAGE), study.whole
        if not isinstance(theirs, Result):
            continue
        ours = {name: run(whole) for name, run in plugin.both_ways(options.settings).items()}
        rows.append([f"`{study.name}`", "R package", str(_found(theirs, whole)), page.seconds(theirs.seconds), "", ""])
        for name, result in ours.items():
            rows.append(["", name, *_beside(result, theirs, whole)])
            if _found(theirs, whole) > _found(result, whole):
                ahead.append((name, study.name))
    if not rows:
        raise Skipped("the cache has no answer of the R package; run the section `rivals`")
    leads = [
        f"than {title} in {page.names(s for n, s in ahead if n == name) or 'no study'}"
        for name, title in zip(ours, ("`published`", "the defaults"), strict=True)
    ]
    verdict = page.paragraph(f"The R package finds more {', and more '.join(leads)}.")
    header = ["Study", "Run", "Findings (shared)", "Time", "Correlation", "Difference"]
    return page.Report({"package": [page.table(header, rows), verdict]})


def _found(result: Result, study: Study) -> int:
    return result.of(study.term)["called"].sum()


def _beside(ours: Result, theirs: Result, study: Study) -> list[str]:
    """Over the features that both estimate."""
    own, other = ours.of(study.term), theirs.of(study.term)
    return [
        f"{own['called'].sum()} ({(own['called'] & other['called']).sum()})",
        page.seconds(ours.seconds),
        page.cell(own["lfc"].corr(other["lfc"])),
        page.cell((own["lfc"] - other["lfc"]).abs().median()),
    ]
