"""Finds the columns in which a value is written once, and the rows below it leave a blank or a ditto mark."""

from schemas.inputs import INPUTS
from schemas.questions import Choice
from schemas.settings import ReadOptions
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile
from tasks.read.values.cells import DITTO, is_unwritten

LEAST_BLANK, FEWEST_BLANKS, LEAST_DISTINCT = 0.2, 3, 0.9


def _is_written_once(column: Profile, key: Profile) -> bool:
    """Only rows that have the `key` count, since totals and the unfilled rows of a template are blank too."""
    cells = column.cells.filter(key.values.is_not_null())
    is_blank = is_unwritten(cells)
    written = cells.filter(~is_blank & ~cells.str.contains(DITTO))
    return (
        is_blank.sum() >= max(LEAST_BLANK * len(cells), FEWEST_BLANKS)
        and not is_blank[0]
        and written.n_unique() >= LEAST_DISTINCT * len(written)
    )


def find_repeats(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    """A day lies between its neighbours, so it is filled in. A wrong name would blame another feeder, so it is not."""
    layout.dittos = {
        position for position in layout.used if profiles[position].cells.str.contains(DITTO).any()
    }
    kind = INPUTS[options.kind]
    key = layout.columns.get(kind.required[-1])
    if options.fill_down is not None or kind.is_register or not key:
        return

    def written_once(positions: list[int]) -> list[Profile]:
        return [profiles[each] for each in positions if _is_written_once(profiles[each], profiles[key[-1]])]

    dates = [each for each in written_once(key[:-1]) if each.shape == "date"]
    names = written_once(layout.columns.get(kind.required[0], [])) if "feeder" not in layout.fallbacks else []
    if not dates and not names:
        return
    layout.fill_down = {each.position for each in dates}
    listed = " and ".join(f'"{each.heading}"' for each in (*dates, *names))
    outcomes = [
        *(["A blank date is taken from the row above."] if dates else []),
        *(["Rows with a blank name are rejected."] if names else []),
    ]
    layout.ask(
        "fill_down",
        f"Under {listed}, each value is written once and followed by blanks. {' '.join(outcomes)}",
        Choice("fill_down", [each.heading for each in (*dates, *names)], "a blank repeats the row above"),
        Choice("fill_down", [], "a blank is unknown"),
    )
