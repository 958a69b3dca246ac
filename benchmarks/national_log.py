"""A synthetic national utility: 500 log rows a feeder over six years, a fifth of them failures."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl

START, DAYS = datetime(2019, 1, 1), 2191
ROWS_PER_FEEDER, FEEDERS_PER_SUBSTATION = 500, 10
# Type, cause, share of the rows, and median minutes.
KINDS = [
    *(("", cause, 0.22, 180) for cause in ("L/S", "Load shedding", "330KV L/S")),
    *(("Planned", cause, 0.025, 240) for cause in ("MTNC", "Manutenção preventiva")),
    ("Forced", "Loss of supply", 0.04, 60),
    ("Forced", "Inst. E/F", 0.05, 2),
    *(
        ("Forced", cause, 0.04, 100)
        for cause in ("E/F", "Conductor snapped", "Blown fuse", "Cable fault", "Árvore na linha")
    ),
]
CHUNK = 1_000_000


def _feeder_names(feeders: int) -> pl.Series:
    return pl.select(pl.format("FDR-{}", pl.int_range(feeders).cast(pl.String).str.zfill(5))).to_series()


def outages(rows: int, feeders: int, first_day: float, days: float, first_id: int = 0) -> pl.DataFrame:
    random = np.random.default_rng(first_id)
    types, causes, shares, medians = zip(*KINDS)
    kind = random.choice(len(KINDS), rows, p=shares)
    weights = np.random.default_rng(0).uniform(0.1, 1.9, feeders)
    start = np.datetime64(START, "ms") + (np.sort(first_day + days * random.random(rows)) * 86_400).astype(
        "timedelta64[s]"
    )
    seconds = np.array(medians)[kind] * 60 * random.lognormal(0, 0.6, rows)
    return pl.DataFrame(
        {
            "outage_id": pl.select(pl.format("INC{}", pl.int_range(first_id, first_id + rows))).to_series(),
            "feeder": _feeder_names(feeders).gather(random.choice(feeders, rows, p=weights / weights.sum())),
            "started_at": start,
            "restored_at": start + seconds.astype("timedelta64[s]"),
            "outage_type": pl.Series(types).replace("", None).gather(kind),
            "cause": pl.Series(causes).gather(kind),
            "customers_interrupted": random.integers(1, 2000, rows),
            "load_kw": random.uniform(50, 4000, rows).round(1),
        }
    )


def write_project(folder: Path, rows: int) -> Path:
    """Returns the log's path."""
    feeders = rows // ROWS_PER_FEEDER
    for kind in ("outages", "feeders"):
        (folder / "inbox" / kind).mkdir(parents=True)
    (folder / "feederlife.toml").write_text('# Synthetic data.\ntimezone = "Africa/Lagos"\n')
    random = np.random.default_rng(1)
    pl.DataFrame({"feeder": _feeder_names(feeders)}).with_columns(
        substation=pl.format("SUB-{}", pl.int_range(feeders) // FEEDERS_PER_SUBSTATION),
        customers_served=random.integers(2000, 5000, feeders),
        length_km=random.uniform(2, 60, feeders).round(1),
    ).write_csv(folder / "inbox" / "feeders" / "feeders.csv")
    path, chunks = folder / "inbox" / "outages" / "history.csv", max(rows // CHUNK, 1)
    with path.open("wb") as stream:
        for chunk in range(chunks):
            part = outages(rows // chunks, feeders, chunk * DAYS / chunks, DAYS / chunks, chunk * CHUNK)
            part.write_csv(stream, include_header=chunk == 0, datetime_format="%F %T")
    return path


def write_next_day(folder: Path, rows: int) -> None:
    day = outages(rows // DAYS, rows // ROWS_PER_FEEDER, DAYS, 1, rows)
    day.write_csv(
        folder / "inbox" / "outages" / f"{START + timedelta(days=DAYS):%F}.csv", datetime_format="%F %T"
    )
