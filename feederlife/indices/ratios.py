"""The indices themselves. One whose inputs are missing is NULL, and `reason` says which input."""

from collections.abc import Sequence

import polars as pl

from feederlife.core.results import MISSING_INPUT, OK, finite
from feederlife.indices.major_events import PROVISIONAL
from feederlife.indices.options import MOST_UNREGISTERED, IndexOptions
from feederlife.indices.sums import KEY

COUNTS = (
    "interruptions",
    "momentary_interruptions",
    "unregistered_feeders",
    "unregistered_interruptions",
    "unknown_ends",
    "unknown_customers",
    "assumed_customers",
    "unknown_loads",
    "assumed_loads",
    "unknown_kva",
    "open_outages",
)
NO_THRESHOLD = "too little history for a major event threshold"
OF_THE_REGISTER = (
    "the figure covers the registered feeders only, and over 10% of the interruptions are on other feeders"
)
SO_FAR = "some outages are still going on, so this is the figure so far"
ASSUMED_CUSTOMERS = "some outages have no customer count, and are assumed to cut off the whole feeder"
NO_ASAI = "no ASAI: the outages that start in the period lose more customer-hours than the period has"
FOR_REASONS = ("unobserved_hours",)

c = pl.col


def _measured(total: str, rows_with_it: pl.Expr, rows: str = "interruptions") -> pl.Expr:
    """Returns the sum `total`, or NULL if there were interruptions but none of them has a value for it."""
    return pl.when((rows_with_it > 0) | (pl.col(rows) == 0)).then(total)


def _per(numerator: pl.Expr, denominator: pl.Expr) -> pl.Expr:
    return pl.when(denominator > 0).then(numerator / denominator)


def customer_indices() -> dict[str, pl.Expr]:
    """SAIFI, SAIDI and CAIDI, with the totals behind them, from a frame of sums."""
    # A period that is wholly missing from the log has no outages, but its index is NULL and not zero.
    is_seen = (c("unobserved_hours") < c("hours")) | (c("interruptions") > 0)
    served = c("customer_hours") / c("hours")
    counted = c("interruptions") - c("unregistered_interruptions")
    is_measured = (served > 0) & is_seen & ((counted > 0) | (c("interruptions") == 0))
    customers = pl.when(is_measured, c("without_customers") == 0).then("customers_interrupted")
    minutes = pl.when(is_measured, c("without_minutes") == 0).then("customer_minutes")
    indices = {
        "customers_served": pl.when(served > 0).then(served),
        "customers_interrupted": customers,
        "customer_minutes": minutes,
        "saifi": _per(customers, served),
        "saidi_minutes": _per(minutes, served),
        "caidi_minutes": _per(minutes, customers),
        "estimated_share": pl.when(minutes == 0).then(0.0).otherwise(_per(c("estimated_minutes"), minutes)),
    }
    for index, name, total, known in (
        ("saifi", "customers", "customers_interrupted", customers),
        ("saidi_minutes", "customer_minutes", "customer_minutes", minutes),
    ):
        has_any = is_measured & ((counted == 0) | (c(f"without_{name.removeprefix('customer_')}") < counted))
        for reading, base in (
            ("as_logged", pl.when(has_any).then(total)),
            ("lower", known),
            ("upper", known),
        ):
            indices[f"{index}_{reading}"] = _per((base + c(f"{name}_{reading}")).clip(lower_bound=0), served)
    return indices


def customer_caveats() -> dict[str, pl.Expr]:
    """Maps each note for the `reason` of SAIFI, SAIDI and CAIDI to the condition under which it applies."""
    has_customers = c("customers_served").is_not_null()
    misses_many = c("unregistered_interruptions") > MOST_UNREGISTERED * c("interruptions")
    return {
        "the feeder register gives no customers_served": ~has_customers,
        "days are missing from the log, so figures are lower bounds": c("unobserved_hours") > 0,
        "the log has too few customer counts to estimate those that are missing or held": has_customers
        & c("saifi").is_null()
        & (c("interruptions") > 0),
        "the log has too few end times to estimate those that are missing or held": c("saifi").is_not_null()
        & c("saidi_minutes").is_null(),
        "feeders missing from the register are left out": has_customers
        & (c("unregistered_feeders") > 0)
        & ~misses_many,
        OF_THE_REGISTER: has_customers & misses_many,
        "some ends or customer counts are estimated": c("saidi_minutes").is_not_null()
        & (c("unknown_ends") + c("unknown_customers") > 0),
        SO_FAR: c("open_outages") > 0,
        ASSUMED_CUSTOMERS: c("assumed_customers") > 0,
    }


def _other_caveats(provisional_years: Sequence[int]) -> dict[str, pl.Expr]:
    return {
        NO_ASAI: c("saidi_minutes").is_not_null() & c("asai").is_null(),
        PROVISIONAL: (c("major_events") == "excluded")
        & c("period").str.head(4).is_in(list(map(str, provisional_years))),
        NO_THRESHOLD: (c("major_events") == "excluded") & c("lacks_threshold"),
        "CAIFI, CTAIDI, CEMI and CELID need logged customer counts, and a load_point for each part of a feeder": c(
            "saifi"
        ).is_not_null()
        & c("cemi_n").is_null(),
        "MAIFI needs customer counts": c("customers_served").is_not_null() & c("maifi").is_null(),
        "ASIFI and ASIDI need kva_interrupted and connected_kva": c("asidi_minutes").is_null(),
        "ENS needs durations, and load_kw or average_load_kw": c("ens_kwh").is_null(),
    }


def with_status(rows: pl.DataFrame, notes: dict[str, pl.Expr]) -> pl.DataFrame:
    """Adds `status`, and a `reason` that joins the notes whose conditions are true."""
    # Few combinations occur, so each text is built once.
    flags = rows.select(
        pl.sum_horizontal(where.cast(pl.Int64) * 2**bit for bit, where in enumerate(notes.values()))
    )
    combinations = flags.to_series().unique().to_list()
    texts = [
        "; ".join(note for bit, note in enumerate(notes) if found >> bit & 1) or None
        for found in combinations
    ]
    is_complete = c("saifi").is_not_null() & c("saidi_minutes").is_not_null()
    return rows.with_columns(
        status=pl.when(is_complete).then(pl.lit(OK)).otherwise(pl.lit(MISSING_INPUT)),
        reason=flags.to_series().replace_strict(combinations, texts, return_dtype=pl.String),
    )


def reliability_indices(
    sums: pl.DataFrame,
    first_year_with_threshold: int | None,
    options: IndexOptions,
    provisional_years: Sequence[int] = (),
) -> pl.DataFrame:
    basic = customer_indices()
    served, connected = c("customer_hours") / c("hours"), c("kva_hours") / c("hours")
    customers, minutes = basic["customers_interrupted"], basic["customer_minutes"]
    names_points = (c("unplaced_interruptions") + c("overlapping_points") == 0) & customers.is_not_null()
    distinct = pl.when(names_points).then(pl.min_horizontal("distinct_customers", served))
    available = 1 - _per(minutes, c("customer_hours") * 60)
    year = c("period").str.head(4).cast(pl.Int64, strict=False)

    def share(measure: str, is_known: pl.Expr) -> pl.Expr:
        return pl.when(names_points & is_known).then(_per(c(measure), served).clip(upper_bound=1))

    def momentary(total: str) -> pl.Expr:
        return _per(_measured(total, c("with_momentary_customers"), "momentary_interruptions"), served)

    rows = (
        sums.lazy()
        .select(
            *KEY,
            "period_kind",
            c("is_partial") | (c("unobserved_hours") > 0),
            "hours",
            *FOR_REASONS,
            c(COUNTS).cast(pl.Int64),
            lacks_threshold=(year < first_year_with_threshold).fill_null(False)
            if first_year_with_threshold
            else pl.lit(True),
            **basic,
            asai=pl.when(available >= 0).then(available),
            caifi=_per(customers, distinct),
            ctaidi_minutes=_per(minutes, distinct),
            cemi_n=share("frequent_customers", pl.lit(True)),
            celid_s=share("long_single_customers", minutes.is_not_null()),
            celid_t=share("long_total_customers", minutes.is_not_null()),
            cemi_interruptions=pl.lit(options.cemi_interruptions),
            celid_single_hours=pl.lit(options.celid_single_hours),
            celid_total_hours=pl.lit(options.celid_total_hours),
            maifi=momentary("momentary_customers"),
            maifi_e=momentary("event_customers"),
            asifi=_per(_measured("kva", c("interruptions") - c("unknown_kva")), connected),
            asidi_minutes=_per(_measured("kva_minutes", c("with_kva_minutes")), connected),
            ens_kwh=_measured("energy_kwh", c("interruptions") - c("unknown_loads")),
            aens_kwh=_per(_measured("served_energy_kwh", c("with_served_energy")), served),
        )
        .collect()
    )
    return finite(
        with_status(rows, customer_caveats() | _other_caveats(provisional_years)).drop(
            "lacks_threshold", *FOR_REASONS
        )
    )
