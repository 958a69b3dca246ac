"""Columns are chosen by evidence, but that must never refuse a file that its headings alone can read."""

from collections.abc import Callable
from pathlib import Path

from schemas.questions import Choice, Question, toml_value
from tasks.read.file import FileReader, Sink
from warehouse.working.ledger import Outcome


def read_file(
    new_reader: Callable[..., FileReader],
    path: Path,
    new_sink: Callable[[], Sink],
    scratch: Path | None = None,
) -> tuple[FileReader, Outcome]:
    """`new_sink` is called before each attempt, and must forget the rows of the one before."""
    reader = new_reader()
    outcome = reader.read(path, new_sink(), scratch)
    if not outcome.reason:
        return reader, outcome
    by_name = new_reader(by_name_only=True)
    if by_name.read(path, lambda *_: None, scratch).reason:
        return reader, outcome
    retry = new_reader(by_name_only=True)
    retry.context.note(
        f"columns were chosen by their headings alone, since otherwise {outcome.reason.removesuffix('.')}"
    )
    for name, headings in reader.mapping().items():
        if headings != (used := by_name.mapping().get(name, [])):
            text = f"The values suggest {toml_value(headings)} for {name}, but then the file fails: {outcome.reason}"
            retry.questions.append(
                Question(name, text, (Choice.column(name, used, "as now"), Choice.column(name, headings)))
            )
    return retry, retry.read(path, new_sink(), scratch)
