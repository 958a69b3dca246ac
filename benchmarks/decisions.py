"""Whether the effect of work, and the chance of missing a target, are right as often as they say."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np
import polars as pl

from benchmarks import weather
from feederlife.core.window import Window
from feederlife.log.counts import WEEK, DailyCounts
from feederlife.log.outage_log import Fleet
from feederlife.planning.targets import miss_probability
from feederlife.planning.works import work_effects

YEAR = 52 * WEEK


def judge_worst_tenth(failures: np.ndarray, work_day: int, ratio: float, random: np.random.Generator) -> dict:
    """`failures` is feeders by days. The tenth that were worst in the year before keep `ratio` of their later ones."""
    size, days = failures.shape
    worst = np.argsort(-failures[:, work_day - YEAR : work_day].sum(axis=1), kind="stable")[: size // 10]
    failures = failures.copy()
    failures[worst, work_day:] = random.binomial(failures[worst, work_day:], ratio)
    unknown = {
        "length_km": pl.Float64,
        "line_type": pl.String,
        "in_service_from": pl.Date,
        "out_of_service_from": pl.Date,
    }
    feeders = pl.DataFrame({"feeder": [f"F{number:05}" for number in range(size)]}).with_columns(
        **{name: pl.lit(None, dtype) for name, dtype in unknown.items()}, log=0
    )
    window = Window(weather.FIRST_DAY, weather.FIRST_DAY + timedelta(days - 1), "UTC")
    fleet = Fleet(window, feeders, np.zeros((1, days), dtype=bool))
    works = feeders[worst].select(
        "feeder",
        work=pl.lit("trim"),
        completed_on=window.day(work_day),
        started_on=pl.lit(None, pl.Date),
        origin=pl.lit(""),
    )
    counts = DailyCounts(fleet, *np.nonzero(failures), failures[failures > 0].astype(float))
    return work_effects(works, counts, fleet.observed_hours(window.spans_to_end(WEEK))).row(0, named=True)


def stormy_days(random: np.random.Generator, days: int, reach: float = 1.0) -> np.ndarray:
    """Synthetic: 500 feeders with gamma rates (shape 4, mean 6 a year), a threefold wet season, and six storms a year
    that cause 30% of the faults. Each storm strikes this share of the feeders.
    """
    season = np.where((np.arange(days) + random.integers(365)) % 365 < 122, 3.0, 1.0)
    storms = random.poisson(6 * days / 365 * season / season.sum()) * random.exponential(size=days)
    struck = (random.random((500, days)) < reach) / reach
    return random.poisson(
        random.gamma(4, 1.5, (500, 1)) * (0.7 * season / season.mean() / 365 + 0.3 * storms / 6 * struck)
    )


def work_study(ratio: float, runs: int, reach: float = 1.0) -> dict[str, float]:
    """A year before and a year after."""
    randoms = (np.random.default_rng([18, run]) for run in range(runs))
    rows = pl.DataFrame(
        judge_worst_tenth(stormy_days(each, 2 * YEAR + WEEK, reach), YEAR, ratio, each) for each in randoms
    )
    return {
        "plain": rows["plain_ratio"].median(),
        "estimate": rows["rate_ratio"].mean(),
        "covered": ((rows["rate_ratio_lower"] <= ratio) & (rows["rate_ratio_upper"] >= ratio)).mean(),
    }


def _bc_hydro_days() -> np.ndarray:
    """Places by days, for those that failed in the first year."""
    log = weather.bc_hydro().with_columns(
        day=(pl.col("started_at").dt.date() - weather.FIRST_DAY).dt.total_days()
    )
    log = log.filter(pl.col("day").is_between(0, 5 * YEAR - 1)).filter(
        pl.col("day").min().over("feeder") < YEAR
    )
    code = log["feeder"].rank("dense").to_numpy() - 1
    failures = np.zeros((code.max() + 1, 5 * YEAR), dtype=int)
    np.add.at(failures, (code, log["day"].to_numpy()), 1)
    return failures


def target_backtest(histories: list[np.ndarray], first_day: int) -> pl.DataFrame:
    """The chance given and the outcome, from five days of each year, for targets around the year before's total."""
    rows = []
    for daily in histories:
        for start in range(first_day, len(daily) - 364, 365):
            year = np.arange(start, start + 365)
            for known in range(start + 30, start + 365, 75):
                for target in daily[max(start - 365, 0) : start].sum() * np.array([0.7, 0.85, 1, 1.2, 1.5]):
                    if (margin := target - daily[start:known].sum()) >= 0:
                        rows.append(
                            (miss_probability(daily[:known], year, margin), daily[year].sum() > target)
                        )
    return pl.DataFrame(rows, schema=["chance", "missed"], orient="row").drop_nulls()


def by_chance_given(backtest: pl.DataFrame) -> pl.DataFrame:
    band = (pl.col("chance") > 0.1).cast(int) + (pl.col("chance") > 0.5) + (pl.col("chance") > 0.9)
    return backtest.group_by(band.alias("band")).agg(pl.all().mean(), pl.len()).sort("band")


def simulated_minutes(run: int, years: int = 5) -> np.ndarray:
    """Synthetic customer-minutes a day: those faults, of lognormal size, at a level that moves by a tenth each year."""
    random = np.random.default_rng([19, run])
    failures = stormy_days(random, 365 * years)[:100].sum(axis=0)
    minutes = np.bincount(
        np.repeat(np.arange(len(failures)), failures), random.lognormal(0, 1.2, failures.sum()), len(failures)
    )
    return minutes * np.repeat(np.exp(np.cumsum(random.normal(0, 0.1, years))), 365)


def bc_hydro_minutes() -> list[np.ndarray]:
    """Customer-minutes a day in each of ten arbitrary sets of places. An outage counts for a week at most."""
    rows = pl.read_csv(weather.BC_HYDRO, infer_schema=False)
    start, end = (
        pl.col(name).str.head(16).str.to_datetime("%F %R", strict=False)
        for name in ("started_at", "restored_at")
    )
    rows = (
        rows.select(
            group=pl.col("feeder").rank("dense") % 10,
            day=(start.dt.date() - weather.FIRST_DAY).dt.total_days(),
            minutes=(end - start).dt.total_minutes().clip(0, WEEK * 1440)
            * pl.col("customers_interrupted").cast(pl.Float64),
        )
        .drop_nulls()
        .filter(pl.col("day").is_between(0, 5 * 365 - 1))
    )
    return [
        np.bincount(each["day"], each["minutes"], 5 * 365)
        for each in rows.sort("group").partition_by("group")
    ]


def decision_studies() -> Iterator[tuple[str, str]]:
    for name, ratio, reach in (
        ("useless", 1, 1),
        ("a true 0.70", 0.7, 1),
        ("useless, storms strike a fifth", 1, 0.2),
    ):
        found = work_study(ratio, 1000, reach)
        yield (
            f"Work on the worst tenth, {name}: plain / ours / covered",
            "{plain:.2f} / {estimate:.3f} / {covered:.1%}".format(**found),
        )
    histories = {"simulated": [simulated_minutes(run) for run in range(100)]}
    if weather.BC_HYDRO.exists():
        histories["BC Hydro"], failures = bc_hydro_minutes(), _bc_hydro_days()
        random = np.random.default_rng(0)
        rows = pl.DataFrame(
            judge_worst_tenth(failures, day, 1, random) for day in range(2 * YEAR, 4 * YEAR + 1, 91)
        )
        covered = rows.filter(verdict="cannot_tell").height
        yield (
            "BC Hydro, work that was never done: plain / ours / covered",
            f"{rows['plain_ratio'].mean():.2f} / {rows['rate_ratio'].mean():.3f} / {covered} of {rows.height}",
        )
    for name, days in histories.items():
        bands = by_chance_given(target_backtest(days, 365))
        yield (
            f"Targets, {name}: chance given and share missed",
            "; ".join(f"{given:.0%} and {missed:.0%}" for _, given, missed, _ in bands.rows()),
        )
