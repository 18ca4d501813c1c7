"""Directory formats. Saved artifacts name these classes, so they must keep their names."""

from pathlib import Path

from qiime2.plugin import ValidationError, model

from q2_ifaa.types import record, storage, tables, tsv


class IFAARunFormat(model.TextFileFormat):
    """The record of a run, as JSON."""

    def _validate_(self, level: str) -> None:
        record.read(Path(str(self)))


class IFAATableFormat(model.TextFileFormat):
    """A table of results, as TSV. Its columns depend on the run, so the directory format checks them."""

    def _validate_(self, level: str) -> None:
        path = Path(str(self))
        first = next((table.keys[0] for table in tables.TABLES if table.file == path.name), "feature_id")
        with path.open("rb") as file:
            if not file.readline().startswith(f"{first}\t".encode()):
                raise ValidationError(f"{path.name} must start with the column {first} and a tab.")


class IFAASelectionDirectoryFormat(model.DirectoryFormat):
    """Phase 1 of IFAA: selection counts, and the record of the run."""

    run = model.File(storage.RUN, format=IFAARunFormat)  # first, so that a newer version is the first complaint
    selection = model.File(tables.SELECTION, format=IFAATableFormat)

    def _validate_(self, level: str) -> None:
        folder = Path(str(self))
        if level == "max":
            storage.read_selection(folder)
        else:
            tsv.check_start(folder / tables.SELECTION, tables.selection_columns(record.read(folder / storage.RUN)))


class IFAACoefficientsDirectoryFormat(model.DirectoryFormat):
    """Phase 2 of IFAA: effects, global tests, and the record of the run."""

    run = model.File(storage.RUN, format=IFAARunFormat)
    coefficients = model.File(tables.COEFFICIENTS.file, format=IFAATableFormat)
    global_tests = model.File(tables.GLOBAL_TESTS.file, format=IFAATableFormat)
    cohorts = model.File(tables.COHORTS.file, format=IFAATableFormat, optional=True)
    refits = model.File(tables.REFITS.file, format=IFAATableFormat, optional=True)
    reasons = model.File(tables.VERDICT_REASONS.file, format=IFAATableFormat, optional=True)
    members = model.File(tables.MEMBERS.file, format=IFAATableFormat, optional=True)
    community = model.File(tables.COMMUNITY.file, format=IFAATableFormat, optional=True)

    def _validate_(self, level: str) -> None:
        folder = Path(str(self))
        if level == "max":
            storage.read_coefficients(folder)
        else:
            storage.check_headers(folder)
