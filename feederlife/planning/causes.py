"""How a cause that a user names is found in the log."""

from collections.abc import Iterable

import polars as pl


def has_cause(rows: pl.DataFrame, names: Iterable[str]) -> pl.Expr:
    """Whether a row's cause as logged, or its category, is one of these. Case and repeated spaces do not matter."""
    wanted = {" ".join(name.casefold().split()) for name in names}
    return pl.any_horizontal(
        pl.col(column)
        .is_in(
            [
                each
                for each in rows[column].unique().drop_nulls()
                if " ".join(each.casefold().split()) in wanted
            ]
        )
        .fill_null(False)
        for column in ("cause", "cause_category")
    )
