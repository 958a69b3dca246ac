"""Published data that is not redistributed with the project. Tests that need it skip without it."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is absent")
    return path


def one(frame, **where):
    rows = frame.filter(**where) if where else frame
    assert rows.height == 1, rows
    return rows.row(0, named=True)
