"""Reads a file as `feederlife check` does, as far as a test needs it."""

from types import SimpleNamespace

import polars as pl

from schemas.inputs import INPUTS
from schemas.project import where_settings_go
from schemas.settings import Settings
from schemas.source_settings import Source
from tasks.commands.check import preview
from tasks.layout.book import LayoutBook
from tasks.layout.settle import Surveyor
from tasks.record.classes.own_labels import labelled


def _given(tmp_path, content, name="log.csv", zone="UTC", settings=None, **source):
    path = tmp_path / name
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path, Source(name="log", **source), Settings(timezone=zone, **settings or {})


def check(*arguments, **options):
    """Goes on to settle duplicates, corrections and spellings, and to ask its questions."""
    return preview(*_given(*arguments, **options))


def read(*arguments, book=None, **options):
    """Stops before the rows are stored. A `book` keeps the layouts from one call to the next."""
    (path, source, settings), batches = _given(*arguments, **options), []

    def new_sink():
        batches.clear()
        return lambda *rows: batches.append(rows)

    reader, outcome = Surveyor(book or LayoutBook(), source, settings, where_settings_go(source)).read(
        path, new_sink
    )
    result, kind = SimpleNamespace(reader=reader, outcome=outcome), INPUTS[source.kind]
    if batches:
        kept, result.rejected = map(pl.concat, zip(*batches))
        if source.kind == "outages":
            words = kept.select("outage_type", "cause", "marked_class", "marked_by", source=pl.lit("log"))
            labels = labelled(words, {"log": source.classes}, {})
            kept = kept.with_columns(
                *labels.select(kind.labels), pl.col("component").fill_null(labels["component"])
            )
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
