import numpy as np
import pandas as pd

from q2_ifaa.types import tsv


def round_trip(frame, columns, tmp_path):
    tsv.write(tmp_path / "table.tsv", frame, columns)
    pd.testing.assert_frame_equal(tsv.read(tmp_path / "table.tsv", columns), frame, check_exact=True)


def test_any_text_comes_back_as_a_cell_or_a_header(tmp_path):
    alphabet = [*"'\"=-+@#\t\r\n \\0a", "\ufeff", "\u2028"]
    texts = ["", *alphabet, *(a + b + c for a in alphabet for b in alphabet for c in ["", "=", '"'])]
    texts = list(dict.fromkeys(texts))
    round_trip(pd.DataFrame({"a": texts, "b": texts}), {"a": tsv.TEXT, "b": tsv.TEXT}, tmp_path)
    round_trip(pd.DataFrame([texts], columns=texts), dict.fromkeys(texts, tsv.TEXT), tmp_path)


def test_numbers_come_back_to_the_last_bit(tmp_path):
    numbers = [0.1 + 0.2, -1 / 3, 5e-324, 1e300, 40.0, 1e16, np.nan, np.inf, -np.inf]
    round_trip(pd.DataFrame({"id": "x", "n": numbers}), {"id": tsv.TEXT, "n": tsv.NUMBER}, tmp_path)
