"""Other plugins' artifacts, as the core and the pages take them."""

import biom
import pandas as pd
from q2_types.feature_data import TSVTaxonomyFormat

from q2_ifaa.core.study import Table


def sparse_table(table: biom.Table) -> Table:
    return Table(table.matrix_data.tocsr(), list(map(str, table.ids("observation"))), list(map(str, table.ids())))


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
