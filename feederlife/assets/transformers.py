"""Each transformer's state today, and its remaining life from the Markov model and from its age."""

from datetime import date

import numpy as np
import polars as pl

from feederlife.assets.calibration import PLACEHOLDER
from feederlife.assets.fleet_fits import aged, in_service, usable_fits, with_fit, years_between
from feederlife.assets.oil import OilRule, oil_state
from feederlife.assets.transformer_model import TransformerModel
from feederlife.core.groups import FloatArray
from feederlife.core.results import MISSING_INPUT, OK, finite, quiet

STATE_COLUMNS = (
    "probability_state_1",
    "probability_state_2",
    "probability_state_3",
    "probability_in_maintenance",
)


def _latest_evidence(units: pl.DataFrame, inspections: pl.DataFrame, rule: OilRule) -> pl.DataFrame:
    """The last visit that says anything about the state. On that day a given condition outranks oil tests."""
    return (
        inspections.join(units.select("asset_id", "voltage_kv"), on="asset_id")
        .with_columns(oil=oil_state(rule))
        .filter(pl.coalesce("condition", "oil").is_not_null())
        .sort("inspected_on", "condition", nulls_last=False)
        .unique("asset_id", keep="last")
        .select(
            "asset_id",
            "inspected_on",
            seen_state=pl.coalesce("condition", "oil"),
            seen_by=pl.when(pl.col("condition").is_null())
            .then(pl.lit("oil_test"))
            .otherwise(pl.lit("condition")),
        )
    )


def transformers_in_service(assets: pl.DataFrame, logged: pl.DataFrame) -> pl.DataFrame:
    """The register's, and those that only the log names. `logged` has asset_id, feeder and last_failed_on."""
    unregistered = logged.join(assets, on="asset_id", how="anti").with_columns(
        asset_type=pl.lit("transformer")
    )
    return pl.concat([in_service(assets, "transformer"), unregistered], how="diagonal_relaxed").sort(
        "asset_id"
    )


def _life_figures(model: TransformerModel, start: FloatArray, days: pl.Series) -> dict[str, FloatArray]:
    states = model.life.carry_forward(start, days.to_numpy())
    return {
        **dict(zip(STATE_COLUMNS, states.T)),
        "remaining_life_years": model.life.mean(states),
        **{f"life_p{percent}_years": model.life.quantile(states, percent / 100) for percent in (10, 50, 90)},
        "failure_probability_1y": model.life.failure_probability(states, 1),
        "failure_probability_5y": model.life.failure_probability(states, 5),
    }


@quiet
def transformer_remaining_life(
    units: pl.DataFrame,
    inspections: pl.DataFrame,
    fits: pl.DataFrame,
    model: TransformerModel,
    rate_source: str,
    rule: OilRule,
    as_of: date,
) -> pl.DataFrame:
    """`basis` is the Markov model unless nothing is known but the age and the fleet has a Weibull fit."""
    today, c = pl.lit(as_of), pl.col
    was_renewed = c("last_failed_on").is_not_null() & (c("last_failed_on") > c("inspected_on")).fill_null(
        True
    )
    units = units.join(
        _latest_evidence(units, inspections, rule), on="asset_id", how="left", maintain_order="left"
    )
    units = with_fit(units, usable_fits(fits, "transformer", "failure")).with_columns(
        pl.when(~was_renewed).then(c("inspected_on", "seen_state", "seen_by")),
        age_years=years_between(c("installed_on"), today).clip(lower_bound=0),
    )
    known_on = pl.coalesce("inspected_on", "installed_on", "last_failed_on")
    units = units.with_columns(
        state_source=pl.coalesce(
            "seen_by",
            pl.when(c("installed_on").is_not_null()).then(pl.lit("age")),
            pl.when(was_renewed).then(pl.lit("last_failure")).otherwise(pl.lit("fleet_average")),
        ),
        start=pl.when(known_on.is_not_null()).then(c("seen_state").fill_null(1)).otherwise(0),
        days=(today - known_on).dt.total_days().clip(lower_bound=0).fill_null(0),
    )

    # Units seen in the same state on the same day have the same figures, so each such case is solved once.
    cases = units.select("start", "days").unique().sort("start", "days")
    working = np.array(list(model.steady_state().values())[:-1])
    starts = np.vstack([working / working.sum(), np.eye(len(working))])[cases["start"].to_numpy()]
    cases = cases.with_columns(**_life_figures(model, starts, cases["days"]))
    likeliest = pl.concat_list(STATE_COLUMNS[:3]).list.arg_max() + 1
    by_age, is_placeholder = aged(units), rate_source == PLACEHOLDER
    rows = finite(
        units.join(cases, on=["start", "days"], maintain_order="left").with_columns(
            condition_state=pl.coalesce("seen_state", likeliest),
            age_based_life_years=by_age.mean_remaining_life(),
            age_based_failure_probability_1y=by_age.failure_probability(1),
        )
    )
    uses_age = c("age_based_life_years").is_not_null() & (c("seen_state").is_null() | is_placeholder)
    caveat = "placeholder rates from the literature: these lives are not findings about this fleet"
    return rows.with_columns(
        rate_source=pl.lit(rate_source),
        basis=pl.when(uses_age).then(pl.lit("weibull")).otherwise(pl.lit("markov")),
        status=pl.lit(MISSING_INPUT if is_placeholder else OK),
        reason=pl.lit(caveat if is_placeholder else None, pl.String),
    )
