"""For `one_at_a_time`: a study for each tested column, on the samples that have it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ..datatypes import Table
from ..settings import Settings
from .checked import Study, check_microbes, with_model
from .metadata.columns import as_metadata, read_cells
from .model.parameters import check_settings
from .model.roles import assign_roles
from .preparation import prepare


def check_apart(
    table: pd.DataFrame | Table, metadata: pd.DataFrame, settings: Settings, advise: bool = True
) -> list[Study]:
    """By the name of the tested column. Columns with the same gaps share the work of checking the table."""
    check_settings(settings)
    metadata = as_metadata(metadata)
    alike: dict[bytes, list[str]] = {}
    for name in sorted(assign_roles(metadata, settings).tested):
        alike.setdefault(read_cells(metadata, name, name in settings.categorical).empty.tobytes(), []).append(name)
    studies = {}
    for names in alike.values():
        aligned = prepare(table, metadata, only_testing(names, settings))
        aligned = replace(aligned, remarks=(*aligned.remarks, *check_microbes(aligned, None, ";")))
        for name in names:
            columns = tuple(column for column in aligned.columns if column.name == name or not column.tested)
            try:
                studies[name] = with_model(replace(aligned, columns=columns), settings, advise)
            except ValueError as error:
                error.args = (f"In the model of {name!r}: {error}",)
                raise
    return [studies[name] for name in sorted(studies)]


def only_testing(names: list[str], settings: Settings) -> Settings:
    """Without what the settings say of the other tested columns."""
    others = set(settings.test) - set(names)

    def levels(choices: Sequence[str]) -> list[str]:
        own, foreign = (tuple(f"{name}::" for name in which) for which in ([*names, *settings.adjust], others))
        return [choice for choice in choices if choice.startswith(own) or not choice.startswith(foreign)]

    return replace(
        settings,
        test=names,
        categorical=[name for name in settings.categorical if name not in others],
        smooth=[name for name in settings.smooth if name not in others],
        reference_levels=levels(settings.reference_levels),
        ordered_levels=levels(settings.ordered_levels),
    )
