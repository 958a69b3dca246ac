"""Under one layout, a row's values do not depend on which other rows are in its file."""

from itertools import pairwise

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tasks.layout.book import LayoutBook
from tests.support.reading import read
from tests.support.shared import PUBLIC_LOGS, rows_of_public_log


@pytest.mark.parametrize("name", PUBLIC_LOGS)
def test_any_slicing_of_a_public_log_gives_the_same_rows(tmp_path, name):
    (rows, as_file), book, random = rows_of_public_log(name), LayoutBook(), np.random.default_rng(0)
    whole = read(tmp_path, as_file(rows), zone=PUBLIC_LOGS[name], book=book)
    layouts = dict(book.texts)
    # Slices of every size, from single rows to thousands.
    starts = random.integers(len(rows), size=6)
    cuts = np.unique(np.clip([0, len(rows), *starts, *np.add(starts, [1, 1, 2, 7, 40, 400])], 0, len(rows)))
    parts = [
        read(tmp_path, as_file(rows[first:stop]), zone=PUBLIC_LOGS[name], book=book)
        for first, stop in pairwise(cuts)
    ]
    assert_frame_equal(pl.concat(part.accepted for part in parts), whole.accepted, check_exact=True)
    assert sum(part.rejected.height for part in parts) == whole.rejected.height
    assert book.texts == layouts
