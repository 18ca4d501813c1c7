"""From a table, metadata and settings to their `Aligned` form."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ..datatypes import Table
from ..record import Also, Refusal, Remark
from ..settings import Settings
from .aligned import Aligned, Column
from .metadata.columns import Cells, as_metadata, read_cells
from .metadata.covariates import read_covariate
from .metadata.load import check_unmeasured, read_denominator, read_depth, read_load
from .metadata.subjects import read_clusters, read_subjects
from .model.baselines import check_default_baselines, from_lowest, set_baselines, set_orders
from .model.curves import set_curves
from .model.load_range import check_load_range
from .model.lost_samples import check_losses, check_lost_repeats
from .model.parameters import check_settings
from .model.roles import Roles, assign_roles
from .model.usable_samples import metadata_rows, reasons_to_leave_out
from .table.hidden_totals import check_hidden_totals
from .table.kinds import as_abundances
from .table.named_features import check_enough_features, known_references, refuse_total
from .table.non_features import check_no_id_column, check_no_metadata
from .table.totals import TOTAL, unstacked
from .table.values import as_table, sort_order, take
from .wording import counted


def prepare(table: pd.DataFrame | Table, metadata: pd.DataFrame, settings: Settings) -> Aligned:
    """Check the input, leave out the samples that cannot be used, and sort everything by name.

    Raises
    ------
    ValueError
        Naming the setting, column, sample or value at fault, and what to do about it.
    """
    check_settings(settings)
    metadata = as_metadata(metadata)
    roles = assign_roles(metadata, settings)
    cells = {name: read_cells(metadata, name, name in settings.categorical) for name in roles.needed}
    given = as_table(table)
    remarks = [*map(Remark, roles.notes), *check_no_id_column(table, given, metadata)]
    rows = metadata_rows(given, metadata)
    if extra := len(metadata) - len(rows):
        remarks.append(Remark(f"The metadata has {counted(extra, 'sample')} that the table does not."))
    remarks += check_no_metadata(given, metadata, rows, settings.reference_features)

    given, on_scale = as_abundances(given, settings.table_kind)
    given, changed, on_totals = unstacked(given)
    for name in sorted(changed.keys() & set(settings.reference_features)):
        refuse_total(given, name, "reference_features")
    remarks += on_scale + on_totals
    left_out = reasons_to_leave_out(given, rows, cells.values(), known_references(given, settings.reference_features))
    if left_out:
        remarks += _check_losses(roles, {name: column.take(rows) for name, column in cells.items()}, left_out)
    samples = np.array([i for i in sort_order(given.sample_ids).tolist() if given.sample_ids[i] not in left_out])
    used, rows = take(given, sort_order(given.feature_ids), samples), rows[samples]
    remarks += [] if on_totals else check_hidden_totals(used)
    if roles.load is None and roles.denominator is None and not len(settings.reference_features):
        check_enough_features(used, settings.prevalence_cutoff)

    columns: list[Column] = []
    subjects = clusters = load = depth = None
    for name in roles.covariates:
        by = name in settings.by
        spared = by or (name in roles.tested and len(settings.by) > 0)  # a lone sample then costs only its own terms
        column, found = read_covariate(cells[name], rows, name in roles.tested, name in roles.compared and not spared)
        if by and not column.levels and name not in settings.smooth:
            raise Refusal(
                f"`by` names {name!r}, which is numeric and has no levels. Name it in `categorical` too, for an effect "
                "at each of its values, or in `smooth`, for the effect along a curve.",
                {"categorical": Also([name])},
            )
        if len(settings.by) and name in settings.categorical:
            column = from_lowest(column)
        columns.append(replace(column, by=by))
        remarks += found
    columns, found = set_curves(columns, settings.smooth, roles.interactions)
    remarks += found
    if roles.subject is not None:
        subjects, notes = read_subjects(cells[roles.subject].take(rows), roles.cluster is not None)
        remarks += map(Remark, notes)
    if subjects is not None and roles.cluster is not None:
        clusters = read_clusters(cells[roles.cluster].take(rows), subjects)
    if roles.load is not None:
        load, found = read_load(read_cells(metadata, roles.load, False).take(rows), used.values)
        remarks += found + check_unmeasured(load, roles.load, columns)
    if roles.denominator is not None:
        load = read_denominator(cells[roles.denominator].take(rows), used.values)
    if roles.depth is not None:
        depth = read_depth(cells[roles.depth].take(rows), used.values, settings.table_kind)
    based = set_baselines(columns, settings.reference_levels, cells, left_out)
    remarks += check_load_range(based, settings)
    remarks += check_default_baselines([column for column in based if column.name in roles.compared], metadata)

    return Aligned(
        table=used,
        columns=set_orders(based, settings.ordered_levels, cells, left_out),
        interactions=roles.interactions,
        subjects=subjects,
        clusters=clusters,
        load=load,
        depth=depth,
        known_references=known_references(used, settings.reference_features),
        samples_left_out=left_out,
        features_left_out={name: note for name, note in changed.items() if note == TOTAL},
        feature_notes={name: note for name, note in changed.items() if note != TOTAL},
        remarks=tuple(remarks),
    )


def _check_losses(roles: Roles, cells: Mapping[str, Cells], left_out: Mapping[str, str]) -> list[Remark]:
    names = sorted(roles.covariates, key=lambda name: name not in roles.tested)  # their loss is the one to be told of
    remarks = [remark for name in names for remark in check_losses(cells[name], left_out, name in roles.compared)]
    return remarks + ([] if roles.subject is None else check_lost_repeats(cells[roles.subject], left_out))
