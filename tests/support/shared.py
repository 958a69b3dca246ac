"""Published data that is not redistributed with the project. Tests that need it skip without it."""

from pathlib import Path

import polars as pl
import pytest

ROOT = Path(__file__).parents[2]


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is absent")
    return path


def reference(name):
    return pl.read_csv(shared(f"reference/{name}.csv"))


def one(frame, **where):
    rows = frame.filter(**where) if where else frame
    assert rows.height == 1, rows
    return rows.row(0, named=True)
