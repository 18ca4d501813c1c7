"""Other plugins' artifacts, as the core and the pages take them."""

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
    return Table(sparse.csr_matrix(parts, shape=(len(features), len(samples))), features, samples, _is_relative(table))


def _is_relative(table: BIOMV210Format) -> bool:
    """A method is told no semantic types, but the file lies in its archive, whose metadata.yaml names the type."""
    about = Path(str(table)).parent.parent / "metadata.yaml"
    return about.is_file() and "FeatureTable[RelativeFrequency" in about.read_text(encoding="utf-8")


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
