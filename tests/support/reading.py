"""Reads a file as `feederlife check` does, as far as a test needs it."""

from functools import partial
from types import SimpleNamespace

import polars as pl

from schemas.inputs import INPUTS
from schemas.project import where_settings_go
from schemas.settings import Settings, Source
from tasks.project.check import preview
from tasks.read.fallback import read_file
from tasks.read.file import FileReader


def _given(tmp_path, content, name="log.csv", zone="UTC", settings=None, **source):
    path = tmp_path / name
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path, Source(name="log", **source), Settings(timezone=zone, **settings or {})


def check(*arguments, **options):
    """Goes on to settle duplicates, corrections and spellings, and to ask its questions."""
    return preview(*_given(*arguments, **options))


def read(*arguments, **options):
    """Stops before the rows are stored."""
    (path, source, settings), batches = _given(*arguments, **options), []

    def new_sink():
        batches.clear()
        return lambda *rows: batches.append(rows)

    new_reader = partial(FileReader, source, settings, where_settings_go(source), path.name)
    reader, outcome = read_file(new_reader, path, new_sink)
    result, kind = SimpleNamespace(reader=reader, outcome=outcome), INPUTS[source.kind]
    if batches:
        kept, result.rejected = map(pl.concat, zip(*batches))
        result.accepted = (
            kept.filter(pl.col("set_aside").is_null())
            .select(*kind.names, *kind.labels)
            .with_columns(pl.selectors.datetime().dt.convert_time_zone(settings.timezone))
        )
    return result


def accepted(tmp_path, content, *columns, stage=read, **options):
    """The columns of the accepted rows, with times as local text."""
    result = stage(tmp_path, content, **options)
    assert result.outcome.reason is None, result.outcome.reason
    rows = result.accepted.select(columns)
    return [
        tuple(f"{value:%F %T}".removesuffix(":00") if hasattr(value, "hour") else value for value in row)
        for row in rows.rows()
    ]
