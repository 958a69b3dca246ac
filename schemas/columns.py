"""How a column and a table are declared."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Column:
    name: str
    type: str  # as DuckDB spells it
    meaning: str
    unit: str = ""
    low: float | None = None
    high: float | None = None
    values: tuple[str, ...] = ()

    @property
    def description(self) -> str:
        unit = f" Unit: {self.unit}." if self.unit else ""
        values = f" One of: {', '.join(self.values)}." if self.values else ""
        return f"{self.meaning}.{unit}{values}"


@dataclass(frozen=True)
class Coverage:
    """Declares that a table has exactly one row per feeder, or per asset in service, among rows that match `where`."""

    population: Literal["feeders", "assets", "transformers", "breakers"]
    column: str
    where: str = "true"


@dataclass(frozen=True)
class Table:
    name: str
    meaning: str
    grain: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    covers: Coverage | None = None

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def description(self) -> str:
        return f"{self.meaning}. One row per {self.grain}."


def table(
    name: str, meaning: str, grain: str, key: str, *columns: Column, covers: Coverage | None = None
) -> Table:
    return Table(name, meaning, grain, tuple(key.split()), columns, covers)


def text(name: str, meaning: str, values: str = "") -> Column:
    return Column(name, "VARCHAR", meaning, values=tuple(value.replace("+", " ") for value in values.split()))


def number(name: str, meaning: str, unit: str = "") -> Column:
    return Column(name, "DOUBLE", meaning, unit)


def amount(name: str, meaning: str, unit: str = "") -> Column:
    return Column(name, "DOUBLE", meaning, unit, low=0)


def fraction(name: str, meaning: str) -> Column:
    return Column(name, "DOUBLE", meaning, "0 to 1", low=0, high=1)


def count(name: str, meaning: str) -> Column:
    return Column(name, "BIGINT", meaning, low=0)


def flag(name: str, meaning: str) -> Column:
    return Column(name, "BOOLEAN", meaning)


def day(name: str, meaning: str) -> Column:
    return Column(name, "DATE", meaning)


def moment(name: str, meaning: str) -> Column:
    return Column(name, "TIMESTAMPTZ", meaning)


def bounded(column: Column) -> tuple[Column, ...]:
    """The column, followed by its 95% confidence bounds."""
    return column, *(
        Column(
            f"{column.name}_{side}",
            "DOUBLE",
            f"{side.title()} 95% bound on {column.name}",
            column.unit,
            column.low,
        )
        for side in ("lower", "upper")
    )


FEEDER = text("feeder", "The feeder's name")
LEVEL = text("level", "The kind of subject that the row describes", "system substation feeder component")
SUBJECT = text(
    "subject",
    "The name of the feeder, substation or other subject that the row describes. It is 'all' for the system",
)
REASON = text("reason", "Why a figure in this row is missing, or a caution about the row's figures")
STATUS = (
    text(
        "status",
        "Whether the row's figures could be computed. They cannot if there are too few failures or other observations "
        "(too_few), if the values allow no answer, as when all are equal (degenerate), if the fit found no "
        "solution (not_converged), or if an input is missing (missing_input)",
        "ok too_few degenerate not_converged missing_input",
    ),
    REASON,
)
OUTAGE_CLASS = text("outage_class", "The kind of outage", "forced planned load_shedding upstream")
CAUSE_CATEGORY = text(
    "cause_category",
    "The category of the cause. The category supply covers load shedding and upstream outages",
    "vegetation weather lightning wildlife equipment public supply planned unknown other",
)
ASSET_ID = text("asset_id", "The asset's identifier")
ASSET_TYPE = text("asset_type", "The kind of asset", "transformer breaker")
