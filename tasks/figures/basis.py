"""A period together with its counting rules, and the figures that a set of published tables gives for it."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Self

import polars as pl

from schemas.counting import Rules
from schemas.errors import UsageError
from schemas.setting_checks import unknown
from schemas.settings import Settings
from warehouse import counting_rule
from warehouse.database import Connection, fetch, named_in, sql

IN_PERIOD = "local_day between $first_day and $last_day"


def _months_later(day: date, months: int) -> date:
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    return date(year, month + 1, 1)


@dataclass(frozen=True)
class Basis:
    """A period and its counting rules.

    The methods take a connection in which the published tables can be queried by their own names.
    """

    period: str
    first_day: date
    last_day: date
    rules: Rules

    @classmethod
    def named(cls, period: str, return_name: str | None, settings: Settings) -> Self:
        if not (found := re.fullmatch(r"((?:19|20|21)\d\d)(?:-(0[1-9]|1[0-2]))?", period)):
            raise UsageError(f'"{period}" is not a period. Write a year as 2024, or a month as 2024-03.')
        returns = {each.name.casefold(): Rules.of_return(each, settings) for each in settings.returns}
        if not (rules := returns.get(return_name.casefold()) if return_name else Rules()):
            names = [each.name for each in settings.returns]
            hint = (
                unknown("return", str(return_name), names)
                if names
                else f'there is no return "{return_name}", because the settings have no [[returns]]'
            )
            raise UsageError(
                f"{hint.rstrip('.')}. A new return must be published by a run before it can be frozen."
            )
        if found[2] and "month" not in rules.periods:
            raise UsageError(
                f'return "{rules.name}" has no monthly figures. Add "month" to its periods, and run '
                "`feederlife run`."
            )
        first_day = date(int(found[1]), int(found[2] or rules.first_month), 1)
        return cls(period, first_day, _months_later(first_day, 1 if found[2] else 12) - timedelta(1), rules)

    @property
    def days(self) -> dict[str, Any]:
        return {"first_day": self.first_day, "last_day": self.last_day}

    def figures(
        self, connection: Connection, units: Rules | None = None, returns: str = "regulatory_returns"
    ) -> pl.DataFrame:
        """The period's figures, as the columns `level`, `subject`, `measure` and `value`.

        A return's figures are read from the table `returns`, and converted to the units of the rules `units`.
        """
        units = units or self.rules
        query = (
            sql("frozen/return_figures", returns=returns)
            if self.rules.is_return
            else sql("frozen/index_figures")
        )
        return fetch(
            connection,
            query,
            period=self.period,
            return_name=self.rules.name,
            time_unit=units.time_unit,
            per_customers=units.per_customers,
            **self.days,
        )

    def count(
        self, connection: Connection, table: str, chosen: str = IN_PERIOD, prefix: str = "", **more: Any
    ) -> None:
        """Makes a temporary table of the outages that match the SQL condition `chosen`, each with its weight.

        `prefix` is put before the table names, to read the tables of another publication.
        """
        query = sql(
            "frozen/counted_outages",
            chosen=chosen,
            prefix=prefix,
            why_not_counted=counting_rule.why_not_counted(self.rules),
            weight=counting_rule.weight(self.rules),
        )
        connection.execute(
            f"create or replace temporary table {table} as {query}", named_in(query, more | self.days)
        )


def outage_changes(
    connection: Connection,
    before: Basis,
    after: Basis,
    major_event_days: list[date],
    *,
    has_other_zone: bool = False,
) -> pl.DataFrame:
    """Each outage's change between the temporary tables `before` and `after`, with its reason.

    `major_event_days` are the major event days as they were before.
    """
    connection.execute(
        "create or replace temporary macro changed(name, was, now) as "
        "if(was is distinct from now, "
        "name || ' from ' || coalesce(was, 'blank') || ' to ' || coalesce(now, 'blank'), null)"
    )
    return fetch(
        connection,
        sql("frozen/outage_changes"),
        **before.days,
        major_event_days=major_event_days,
        has_other_zone=has_other_zone,
        has_ordinary=not before.rules.is_return,
        left_out_before=before.rules.excludes_major_event_days,
        left_out_after=after.rules.excludes_major_event_days,
    )


def system_values(figures: pl.DataFrame) -> dict[str, float]:
    return dict(figures.filter(level="system").select("measure", "value").rows())
