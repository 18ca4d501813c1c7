"""Directory formats. Saved artifacts name these classes, so they must keep their names."""

from pathlib import Path

from qiime2.plugin import ValidationError, model

from q2_ifaa.types import record, storage, tsv


class IFAARunFormat(model.TextFileFormat):
    """The record of a run, as JSON."""

    def _validate_(self, level: str) -> None:
        record.read(Path(str(self)))


class IFAATableFormat(model.TextFileFormat):
    """A table of results, as TSV. Its columns depend on the run, so the directory format checks them."""

    def _validate_(self, level: str) -> None:
        path = Path(str(self))
        with path.open("rb") as file:
            if not file.readline().startswith(b"feature_id\t"):
                raise ValidationError(f"{path.name} must start with the column feature_id and a tab.")


class IFAASelectionDirectoryFormat(model.DirectoryFormat):
    """Phase 1 of IFAA: selection counts, and the record of the run."""

    run = model.File(storage.RUN, format=IFAARunFormat)  # first, so that a newer version is the first complaint
    selection = model.File(storage.SELECTION, format=IFAATableFormat)

    def _validate_(self, level: str) -> None:
        folder = Path(str(self))
        if level == "max":
            storage.read_selection(folder)
        else:
            tsv.check_start(folder / storage.SELECTION, storage.selection_columns(record.read(folder / storage.RUN)))


class IFAACoefficientsDirectoryFormat(model.DirectoryFormat):
    """Phase 2 of IFAA: effects, global tests, and the record of the run."""

    run = model.File(storage.RUN, format=IFAARunFormat)
    coefficients = model.File(storage.COEFFICIENTS, format=IFAATableFormat)
    global_tests = model.File(storage.GLOBAL_TESTS, format=IFAATableFormat)
    cohorts = model.File(storage.COHORTS, format=IFAATableFormat, optional=True)
    refits = model.File(storage.REFITS, format=IFAATableFormat, optional=True)

    def _validate_(self, level: str) -> None:
        folder = Path(str(self))
        if level == "max":
            storage.read_coefficients(folder)
        else:
            columns = storage.coefficient_columns(record.read(folder / storage.RUN))
            tsv.check_start(folder / storage.COEFFICIENTS, columns)
            tsv.check_start(folder / storage.GLOBAL_TESTS, storage.GLOBAL_TEST_COLUMNS)
