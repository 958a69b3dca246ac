"""A laboratory's export with a row for each result, under headings such as "Parameter" and "Value".

Each test is given a column of its own, filled in every row of its sample. Those rows then count as duplicates.
"""

import polars as pl

from tasks.read.layout.headings import match_by_name
from tasks.read.layout.model import Layout, ResultList
from tasks.read.layout.profile import Profile
from tasks.read.layout.words import words
from tasks.read.values.cells import texts
from tasks.read.values.conventions import column_cells

VALUE_WORDS = {"result", "value", "reading", "concentration", "resultado", "valor", "valeur", "resultat"}
UNIT_WORDS = {"unit", "units", "uom", "unidad", "unidade", "unite"}
SAMPLE = ("asset_id", "inspected_on", "compartment", "apparatus", "is_excluded")
MOST_TESTS = 200


def _headings(batch: pl.DataFrame, test: int, unit: int | None) -> pl.Series:
    """The heading that each row's result would have, such as "H2 (ppm)"."""
    names = texts(column_cells(batch, test))
    return names if unit is None else names + (" (" + texts(column_cells(batch, unit)) + ")").fill_null("")


def find_result_list(layout: Layout, profiles: list[Profile], sample: pl.DataFrame) -> None:
    free = [each for each in profiles if each.position not in layout.used]
    values = [each for each in free if VALUE_WORDS & set(words(each.heading)) and each.shape == "number"]
    if not values or set(layout.columns) - set(SAMPLE):
        return
    unit = next((each.position for each in free if UNIT_WORDS & set(words(each.heading)[:1])), None)
    for column in (each for each in free if each.shape == "text" and each.distinct <= MOST_TESTS):
        tests = _headings(sample, column.position, unit).drop_nulls().unique(maintain_order=True).to_list()
        if match_by_name([[each] for each in tests], "inspections", list(range(len(tests))), SAMPLE):
            columns = dict(enumerate(tests, len(profiles)))
            layout.results = ResultList(column.position, unit, values[0].position, columns)
            layout.names = [*(each.names for each in profiles), *([each] for each in tests)]
            layout.heading_rows = [[*row, *tests] for row in layout.heading_rows]
            layout.notes.append(f'each row is one result, of the test named under "{column.heading}"')
            return


def with_a_column_each(batch: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    if not (found := layout.results):
        return batch
    key = [str(position) for name in SAMPLE for position in layout.columns.get(name, [])]
    results = {
        str(position): pl.when(pl.col("test") == test).then("value").drop_nulls().last().over(key or None)
        for position, test in found.columns.items()
    }
    named = batch.with_columns(
        test=_headings(batch, found.test, found.unit), value=column_cells(batch, found.value)
    )
    return named.with_columns(**results).drop("test", "value")
