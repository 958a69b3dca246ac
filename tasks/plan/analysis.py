"""How an analysis is declared, what it is given, and how it is held to its declaration."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from feederlife.core.window import Window
from feederlife.indices.options import IndexOptions
from feederlife.indices.register import FIGURES, Register
from feederlife.log.outage_log import Fleet, OutageLog
from feederlife.planning.costs import Prices
from schemas.errors import Defect
from schemas.settings import Settings
from schemas.tables import TABLES
from tasks.plan.partitions import MIN_PARTITIONS
from tasks.plan.plan import FLEET, PLANNED_TABLES, SERVED, Plan
from tasks.progress import logger
from warehouse.database import fetch, sql, store
from warehouse.results import Results, empty_table
from warehouse.working.review import STALE_DAYS
from warehouse.working.runs import RUN_TABLES

Tables = dict[str, pl.DataFrame]
ALWAYS_READ = ("code", "started_at", "restored_at", "outage_class", "ordinal")


@dataclass(frozen=True)
class Given:
    """What an analysis works from. `inputs` and `tables` hold only what it declared."""

    plan: Plan
    inputs: Results
    tables: Results
    # The feeders to analyse; None means all of them.
    partition: int | None

    @property
    def settings(self) -> Settings:
        return self.plan.project.settings

    @property
    def window(self) -> Window:
        return self.plan.window

    @property
    def index_options(self) -> IndexOptions:
        return IndexOptions(
            **self.settings.indices.model_dump(exclude={"customers_served", "assume_customers"})
        )

    @property
    def prices(self) -> Prices:
        money = self.settings.money
        per_kwh = (
            {}
            if money.value_of_lost_load_per_kwh is None
            else {"default": [(60.0, money.value_of_lost_load_per_kwh)]}
        )
        return Prices(money.tariff_per_kwh, money.band_tariffs_per_kwh, per_kwh | money.damage_curves)

    @cached_property
    def fleet(self) -> Fleet:
        feeders = self.plan.tables.read(FLEET)
        return Fleet(
            self.window,
            feeders if self.partition is None else feeders.filter(part=self.partition),
            self.plan.unobserved,
        )

    def register(self) -> Register:
        """Each feeder's own figures, without those of the feeders that it supplies. They add up to the system's."""
        own = self.plan.tables.read(SERVED).select(
            "feeder", "valid_from", **{name: f"own_{name}" for name in FIGURES}
        )
        return Register.build(self.fleet, own, self.settings.indices.totals_by_year)

    def whole_register(self) -> Register:
        """The feeder register, in which a feeder's customers and other figures include the feeders that it supplies."""
        return Register.build(self.fleet, self.plan.tables.read(SERVED))

    @property
    def _partition(self) -> Results:
        if self.partition is None:
            raise Defect("the whole log may not fit in memory, so it is read one partition at a time")
        return self.plan.partitions[self.partition]

    def _as_log(self, rows: pl.LazyFrame) -> OutageLog:
        outages, names = rows.collect(), self.fleet.feeders["feeder"].cast(pl.Categorical)
        return OutageLog.build(self.fleet, outages.with_columns(names.gather(outages["code"])))

    def log(self, *columns: str) -> OutageLog:
        """The partition's outages, each on the feeder that it was logged on.

        If `columns` are named, only those are read, beside the times and the class.
        """
        rows = self._partition.scan("outages")
        return self._as_log(rows.select(*ALWAYS_READ, *columns) if columns else rows)

    @property
    def has_parents(self) -> bool:
        return "outage_shares" in self._partition.parts

    def felt_log(self) -> OutageLog:
        """The outages as customers experienced them: a parent feeder's outage is divided among the feeders below it."""
        own = self._partition.scan("outages").filter(~pl.col("is_shared_out"))
        return self._as_log(
            pl.concat([own, self._partition.scan("outage_shares")]) if self.has_parents else own
        )

    def tables_from_sql(self, *names: str, **parts: object) -> Tables:
        """Runs the query of each name in warehouse/sql/published, in order.

        A query can read `tables`, and the results of the queries before it.
        """
        days = {
            "first_day": self.window.first_day,
            "as_of": self.window.as_of,
            "data_end": self.plan.data_end,
        }
        parameters, tables = days | {"stale_days": STALE_DAYS}, {}
        with self.tables.database(self.plan.project) as connection:
            for name in names:
                tables[name] = fetch(connection, sql(f"published/{name}", **parts), **parameters).select(
                    TABLES[name].names
                )
                store(connection, f"create table {name} as from incoming", tables[name])
        return tables


def always(plan: Plan) -> bool:
    return True


@dataclass(frozen=True)
class Analysis:
    """One step of the analysis.

    Attributes:
        title: Its name in the Prefect UI.
        function: Returns its tables by name.
        returns: Those names. Where several analyses return one table, it holds the rows of them all.
        reads: The tables of earlier analyses that it uses.
        inputs: The kinds of input that it uses, other than outages.
        is_per_partition: Whether it runs once for each partition of feeders, which may be on a Dask worker.
        applies: Whether the project has what it needs, which by default is a feeder. If not, its tables are empty.
    """

    title: str
    function: Callable[[Given], Tables]
    returns: tuple[str, ...]
    reads: tuple[str, ...] = ()
    inputs: tuple[str, ...] = ()
    is_per_partition: bool = False
    applies: Callable[[Plan], object] = lambda plan: plan.partitions


def run_analysis(analysis: Analysis, plan: Plan, earlier: Results, partition: int | None = None) -> Results:
    """Reads and writes only scratch files, so it can run anywhere and be run again."""
    folder = plan.project.results / analysis.title / str(partition)
    if not analysis.applies(plan):
        return Results.write(
            folder,
            {name: empty_table(name) if name in TABLES else pl.DataFrame() for name in analysis.returns},
        )
    tables = analysis.function(
        Given(plan, plan.inputs.only(analysis.inputs), earlier.only(analysis.reads), partition)
    )
    if set(tables) != set(analysis.returns):
        raise Defect(f'"{analysis.title}" declares {sorted(analysis.returns)} but returned {sorted(tables)}')
    if partition is not None and len(plan.partitions) > MIN_PARTITIONS:
        logger.info(
            "Analysed part %d of %d", list(plan.partitions).index(partition) + 1, len(plan.partitions)
        )
    return Results.write(folder, tables)


def check_declarations(analyses: Sequence[Analysis], read_afterwards: Sequence[str]) -> None:
    """Raises unless every table is returned before it is read, and is either published or read."""
    returned, read = set(PLANNED_TABLES), {FLEET, SERVED, *read_afterwards}
    for analysis in analyses:
        if early := set(analysis.reads) - returned:
            raise Defect(f'"{analysis.title}" reads {sorted(early)}, which no earlier analysis returns')
        returned |= set(analysis.returns)
        read |= set(analysis.reads)
    if missing := set(TABLES) - returned - set(RUN_TABLES):
        raise Defect(f"the registry declares {sorted(missing)}, which no analysis returns")
    if unused := returned - read - set(TABLES):
        raise Defect(f"{sorted(unused)} are returned, but are not in the registry and are never read")
