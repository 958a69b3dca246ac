"""Sets each frozen figure beside today's, and accounts for the difference by outage and reason.

With M customer-minutes and N customers served, SAIDI is M/N. From a frozen (M0, N0) to today's (M1, N1), each outage's
change in customer-minutes counts dm/N0, and the change in customers served counts M1 (1/N1 - 1/N0). SAIFI is alike.
"""

from typing import Any

import polars as pl

from feederlife.core.results import only_columns
from tasks.figures.basis import IN_PERIOD, Basis, outage_changes, system_values
from tasks.figures.returns import EVERY_RETURN
from tasks.plan.analysis import Analysis, Given, Tables
from warehouse.database import Connection, fetch
from warehouse.results import empty_table
from warehouse.working.freezes import EXPORTED, Freeze

# Each column of restatements, with its measure and the sum that it comes from.
CHANGES = {
    "saidi_change_minutes": ("saidi_minutes", "minutes"),
    "saifi_change": ("saifi", "customers"),
    "saidi_ordinary_change_minutes": ("saidi_ordinary_minutes", "ordinary_minutes"),
    "saifi_ordinary_change": ("saifi_ordinary", "ordinary_customers"),
}
# Two means of the customers served count as equal if their relative difference is no more than this rounding error.
SAME_SHARE = 1e-12


def _restated(
    changes: pl.DataFrame, frozen: dict[str, float], current: dict[str, float], per_customers: int
) -> pl.DataFrame:
    served = frozen["customers_served"]
    serves = current.get("customers_served", served)
    known = {column: each for column, each in CHANGES.items() if each[0] in frozen and each[0] in current}
    rows = changes.with_columns(
        (pl.col(total) / served * (per_customers if measure == "saifi" else 1)).alias(column)
        for column, (measure, total) in known.items()
    )
    if abs(serves / served - 1) > SAME_SHARE:
        own: dict[str, Any] = {"reason": "customers served", "detail": f"from {served:,.1f} to {serves:,.1f}"}
        own |= {column: current[measure] * (1 - serves / served) for column, (measure, _) in known.items()}
        rows = pl.concat([rows, pl.DataFrame([own])], how="diagonal_relaxed")
    sizes = [pl.col(column).abs() for column in known]
    return rows.sort(sizes, descending=True, nulls_last=True, maintain_order=True) if known else rows.clear()


def _why_unknown(freeze: Freeze, given: Given) -> str:
    window = given.window
    if freeze.last_day < window.first_day or freeze.first_day > window.as_of:
        return f"The period is outside the window, which runs from {window.first_day} to {window.as_of}."
    return (
        "The number of customers served, or the customer count or the end of an outage in the period, is no "
        "longer known."
    )


def _compared(connection: Connection, freeze: Freeze, given: Given) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Compares a frozen period's figures with today's, and lists the changes that explain the difference.

    Returns its rows of frozen_figures and of restatements, without the columns that identify the freeze. Only a
    period's latest freeze gets restatements.
    """
    before = Basis(freeze.period, freeze.first_day, freeze.last_day, freeze.rules)
    after = Basis(
        freeze.period, freeze.first_day, freeze.last_day, freeze.rules_today(given.plan.published_rules)
    )
    own = f"where freeze_id = {freeze.freeze_id}"
    frozen = fetch(connection, f"select * exclude (freeze_id) from frozen_values {own} order by all")
    current = after.figures(connection, freeze.rules, EVERY_RETURN)
    changes = empty_table("restatements")
    if freeze.is_latest:
        connection.execute(f"create or replace temporary view before as from frozen_outages {own}")
        after.count(connection, "after", f"{IN_PERIOD} or outage_key in (select outage_key from before)")
        is_emptied = not fetch(connection, f"from after where {IN_PERIOD} limit 1", **after.days).height
        if is_emptied and "saifi" not in system_values(current):
            # All of its outages were withdrawn or removed, and each is listed.
            current = frozen.filter(pl.col("measure").str.contains("^sai[df]i")).with_columns(value=0.0)
        major_days = fetch(connection, f"select day from frozen_days {own} and is_major_event_day")[
            "day"
        ].to_list()
        has_other_zone = freeze.timezone != given.settings.timezone
        changes = outage_changes(connection, before, after, major_days, has_other_zone=has_other_zone)
        then, now = system_values(frozen), system_values(current)
        changes = _restated(changes, then, now, freeze.rules.per_customers)
        if any(measure in then and measure not in now for measure, _ in CHANGES.values()):
            unknown = pl.DataFrame({"reason": "not known", "detail": _why_unknown(freeze, given)})
            changes = pl.concat([unknown, changes], how="diagonal_relaxed")
        changes = changes.with_row_index("rank", 1)
    figures = frozen.join(current, on=["level", "subject", "measure"], how="left", maintain_order="left")
    return figures.rename({"value": "frozen_value", "value_right": "current_value"}), changes


def account_for_freezes(given: Given) -> Tables:
    tables = {name: [empty_table(name)] for name in ("frozen_figures", "restatements")}
    with given.tables.database(given.plan.project) as connection:
        for freeze in map(Freeze.from_row, given.tables.read("freezes").to_dicts()):
            names = ("freeze_id", "period", "revision", "frozen_on", "version")
            labels = {name: pl.lit(getattr(freeze, name)) for name in names}
            labels["return_name"] = pl.lit(freeze.rules.name if freeze.rules.is_return else None)
            for parts, rows in zip(tables.values(), _compared(connection, freeze, given)):
                parts.append(only_columns(rows.with_columns(**labels), parts[0].schema))
    return {name: pl.concat(parts) for name, parts in tables.items()}


RESTATEMENTS = Analysis(
    "Account for changes to frozen periods",
    account_for_freezes,
    returns=("frozen_figures", "restatements"),
    reads=(
        *EXPORTED,
        "outages",
        "outage_versions",
        "outage_shares",
        "daily_saidi",
        "reliability_indices",
        EVERY_RETURN,
    ),
    applies=lambda plan: plan.tables.read("freezes").height,
)
