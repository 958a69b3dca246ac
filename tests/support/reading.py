"""Reads a file as `feederlife check` does."""

from schemas.settings import Settings, Source
from tasks.project.check import preview


def read(tmp_path, content, name="log.csv", zone="UTC", settings=None, **source):
    path = tmp_path / name
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return preview(path, Source(name="log", **source), Settings(timezone=zone, **settings or {}))


def accepted(tmp_path, content, *columns, **options):
    """The columns of the accepted rows, with times as local text."""
    result = read(tmp_path, content, **options)
    assert result.outcome.reason is None, result.outcome.reason
    rows = result.accepted.select(columns)
    return [
        tuple(f"{value:%F %T}".removesuffix(":00") if hasattr(value, "hour") else value for value in row)
        for row in rows.rows()
    ]
