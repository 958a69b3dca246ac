"""One synthetic log, whose times a test writes in its own way."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl

from tests.support.reading import read

ROWS = 48
STARTS = [datetime(2024, 1, 3, 0, 7) + timedelta(minutes=4001 * row) for row in range(ROWS)]
MINUTES = np.random.default_rng(0).integers(8, 600, ROWS).tolist()
ENDS = [start + timedelta(minutes=minutes) for start, minutes in zip(STARTS, MINUTES)]
TRUTH = list(zip(STARTS, MINUTES))
DURATION = {"Duration (min)": MINUTES}


def starts(style, moments=STARTS):
    return [moment.strftime(style) for moment in moments]


DATE = {"Date": starts("%d/%m/%Y")}


def ends(style):
    return starts(style, ENDS)


def log(columns):
    return pl.DataFrame(
        {"Feeder": [f"F{row % 5}" for row in range(ROWS)], "Cause": "Tree"} | columns
    ).write_csv()


def outages(tmp_path, content, **options):
    """Each local start with its minutes, and what is asked."""
    result = read(tmp_path, content, **options)
    assert result.outcome.reason is None
    rows = result.accepted.select(pl.col("started_at").dt.replace_time_zone(None), "duration_minutes").rows()
    return rows, {question.about for question in result.reader.questions}
