"""The file that names sets, which QIIME 2 reads as metadata."""

import qiime2

COLUMN = "sets"
SEPARATOR = ";"


def read_sets(file: qiime2.Metadata) -> dict[str, list[str]]:
    """Each row is a feature or a taxon, and its cell has the sets that it is in."""
    layout = (
        f"It needs the columns `id`, with a feature id or a taxon in each row, and `{COLUMN}`, with the names of the "
        f"sets that it is in, joined by `{SEPARATOR}`."
    )
    if COLUMN not in file.columns:
        raise ValueError(f"The file of sets has no column {COLUMN!r}. {layout}")
    sets: dict[str, list[str]] = {}
    for entry, cell in file.get_column(COLUMN).to_series().fillna("").items():
        text = cell if isinstance(cell, str) else f"{cell:.15g}"  # sets may be numbered
        if not (names := [name.strip() for name in text.split(SEPARATOR) if name.strip()]):
            raise ValueError(f"The file of sets puts {entry!r} in no set. Name one, or delete that row.")
        for name in names:
            sets.setdefault(name, []).append(entry)
    return sets
