"""Views of the two artifact types. QIIME 2 reads each transformer's ends from its annotations."""

from pathlib import Path

import pandas as pd
import qiime2

from q2_ifaa.core.datatypes import Coefficients, Selection
from q2_ifaa.types import storage
from q2_ifaa.types.formats import IFAACoefficientsDirectoryFormat, IFAASelectionDirectoryFormat
from q2_ifaa.types.metadata import as_metadata, widen


def save_selection(selection: Selection) -> IFAASelectionDirectoryFormat:
    folder = IFAASelectionDirectoryFormat()
    storage.write_selection(Path(str(folder)), selection)
    return folder


def load_selection(folder: IFAASelectionDirectoryFormat) -> Selection:
    return storage.read_selection(Path(str(folder)))


def selection_frame(folder: IFAASelectionDirectoryFormat) -> pd.DataFrame:
    return load_selection(folder).table


def selection_metadata(folder: IFAASelectionDirectoryFormat) -> qiime2.Metadata:
    return as_metadata(load_selection(folder).table)


def save_coefficients(coefficients: Coefficients) -> IFAACoefficientsDirectoryFormat:
    folder = IFAACoefficientsDirectoryFormat()
    storage.write_coefficients(Path(str(folder)), coefficients)
    return folder


def load_coefficients(folder: IFAACoefficientsDirectoryFormat) -> Coefficients:
    return storage.read_coefficients(Path(str(folder)))  # type: ignore[return-value]  # a view cannot be generic


def coefficients_frame(folder: IFAACoefficientsDirectoryFormat) -> pd.DataFrame:
    return load_coefficients(folder).table


def coefficients_metadata(folder: IFAACoefficientsDirectoryFormat) -> qiime2.Metadata:
    return as_metadata(widen(load_coefficients(folder)))


TRANSFORMERS = (
    save_selection,
    load_selection,
    selection_frame,
    selection_metadata,
    save_coefficients,
    load_coefficients,
    coefficients_frame,
    coefficients_metadata,
)
