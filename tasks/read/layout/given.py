"""The columns that are known without a look at the values: by the settings, or by their headings alone."""

from schemas.inputs import INPUTS
from schemas.settings import Alternatives, Heading, ReadOptions
from tasks.read.classes.vocabulary import whole_cells
from tasks.read.layout.headings import match_by_name
from tasks.read.layout.model import MARKING_SETTINGS, Layout
from tasks.read.layout.words import squashed


def _position(names: list[list[str]], wanted: Heading) -> int | None:
    if isinstance(wanted, int):
        return wanted - 1
    exact = [i for i, each in enumerate(names) if wanted in each]
    loose = [
        i for i, each in enumerate(names) if squashed(wanted) and squashed(wanted) in map(squashed, each)
    ]
    return next(iter(exact or loose), None)


def _positions(layout: Layout, headings: list[str] | None, purpose: str) -> list[int]:
    found = {heading: _position(layout.names, heading) for heading in headings or []}
    layout.notes += [f'there is no column "{name}" {purpose}' for name, at in found.items() if at is None]
    return [at for at in found.values() if at is not None]


def alternatives(mapped: Heading | list[Heading] | Alternatives) -> list[list[Heading]]:
    """Each list of headings that a column's setting allows."""
    allowed = mapped.any if isinstance(mapped, Alternatives) else [mapped]
    return [each if isinstance(each, list) else [each] for each in allowed]


def apply_settings(layout: Layout, options: ReadOptions) -> None:
    """Of several alternatives, the first that the sheet has in full is used."""
    for name, mapped in options.columns.items():
        tried = [
            [(wanted, _position(layout.names, wanted)) for wanted in each] for each in alternatives(mapped)
        ]
        found = next((each for each in tried if all(position is not None for _, position in each)), tried[0])
        layout.absent += [str(wanted) for wanted, position in found if position is None]
        positions = [position for _, position in found if position is not None]
        # Part of a required name or time would be something else.
        if positions and not (len(positions) < len(found) and INPUTS[options.kind][name].is_required):
            layout.columns[name] = positions
    layout.fill_down = set(_positions(layout, options.fill_down, "to fill down"))
    for name, setting in MARKING_SETTINGS.items():
        layout.marks[name] = _positions(
            layout, getattr(options, setting), f"to mark {name.replace('_', ' ')}"
        )
    if options.switching_column and options.kind == "outages":
        layout.switching = _position(layout.names, options.switching_column)
        layout.absent += [options.switching_column] if layout.switching is None else []
    for name, heading in options.fallback_columns.items():
        if heading and (position := _position(layout.names, heading)) is not None:
            layout.fallbacks[name] = position
        elif heading:
            layout.absent.append(heading)
    layout.clock_hours = options.clock_hours or 24
    for heading, cells in options.no_value.items():
        if (position := _position(layout.names, heading)) is not None:
            layout.no_value[position] = cells
    for heading, values in (options.set_aside or {}).items():
        if (position := _position(layout.names, heading)) is not None:
            layout.set_aside[position] = whole_cells(values)
        elif values:
            layout.notes.append(f'there is no column "{heading}" to set rows aside by')


def settled_by(options: ReadOptions) -> set[str]:
    return {*options.columns, *options.constants}


def by_name(layout: Layout, options: ReadOptions) -> dict[str, list[int]]:
    free = [position for position, names in enumerate(layout.names) if names and position not in layout.used]
    return match_by_name(layout.names, options.kind, free, settled_by(options))
