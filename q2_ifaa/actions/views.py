"""Artifacts, as the core and the pages take them."""

import re
from pathlib import Path

import pandas as pd
from q2_types.feature_data import TSVTaxonomyFormat
from q2_types.feature_table import BIOMV210Format
from scipy import sparse

from q2_ifaa.core.datatypes import Table


def sparse_table(table: BIOMV210Format) -> Table:
    """The matrix as BIOM stores it. The `biom.Table` view fails on ids that are not ASCII in some biom releases."""
    with table.open() as hdf5:
        features, samples = ([name.decode() for name in hdf5[f"{axis}/ids"][:]] for axis in ("observation", "sample"))
        parts = tuple(hdf5[f"observation/matrix/{part}"][:] for part in ("data", "indices", "indptr"))
    relative = "FeatureTable[RelativeFrequency" in _about(Path(str(table)).parent)
    return Table(sparse.csr_matrix(parts, shape=(len(features), len(samples))), features, samples, relative)


def artifact_uuid(data: Path) -> str | None:
    found = re.search(r"^uuid: (\S+)", _about(data), re.MULTILINE)
    return found[1] if found else None


def _about(data: Path) -> str:
    """A method is told neither an input's type nor its UUID, but the archive names both beside its data folder."""
    about = data.parent / "metadata.yaml"
    return about.read_text(encoding="utf-8") if about.is_file() else ""


def lineages(taxonomy: TSVTaxonomyFormat) -> pd.Series:
    """Lineages by feature id. The Series view of q2-types would lose an id such as `NA`, and keep padding."""
    cells = pd.read_csv(str(taxonomy), sep="\t", usecols=[0, 1], dtype=str, na_filter=False)
    cells = cells.apply(lambda column: column.str.strip()).drop_duplicates()
    found = cells[(cells != "").all(axis=1)].set_index("Feature ID")["Taxon"]
    if found.index.has_duplicates:
        raise ValueError(
            f"The taxonomy gives feature {found.index[found.index.duplicated()][0]!r} more than one lineage. "
            "Keep one row for each feature and import it again."
        )
    return found
