"""Each transformer's state, and its remaining life: from age and condition together, and from the Markov model."""

from datetime import date

import numpy as np
import polars as pl

from feederlife.assets.calibration import FleetLife
from feederlife.assets.condition_link import ConditionLink
from feederlife.assets.fleet_fits import aged, in_service, last_in_service, with_fit, years_between
from feederlife.assets.oil import OilRule, oil_state
from feederlife.assets.remaining_life import EDGES, FIGURES, Outlook, remaining_life
from feederlife.assets.transformer_model import TransformerModel
from feederlife.core.results import MISSING_INPUT, OK, finite, quiet

c = pl.col

STATE_COLUMNS = (
    "probability_state_1",
    "probability_state_2",
    "probability_state_3",
    "probability_in_maintenance",
)


def _latest_evidence(units: pl.DataFrame, inspections: pl.DataFrame, rule: OilRule) -> pl.DataFrame:
    """The last visit that says anything about the state. On that day a given condition outranks oil tests."""
    return (
        inspections.lazy()
        .join(units.lazy().select("asset_id", "voltage_kv", "failed_on"), on="asset_id")
        # A test after a unit's end is one of its successor.
        .filter((c("inspected_on") <= c("failed_on")).fill_null(True))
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
        .collect(engine="in-memory")
    )


def _markov_figures(units: pl.DataFrame, model: TransformerModel) -> pl.DataFrame:
    """Units seen in the same state on the same day have the same figures, so each such case is solved once."""
    cases = units.select("start", "days").unique().sort("start", "days")
    working = np.array(list(model.steady_state().values())[:-1])
    starts = np.vstack([working / working.sum(), np.eye(len(working))])[cases["start"].to_numpy()]
    states = model.life.carry_forward(starts, cases["days"].to_numpy())
    cases = cases.with_columns(
        **dict(zip(STATE_COLUMNS, states.T)),
        remaining_life_years=model.life.mean(states),
        **{f"life_p{percent}_years": model.life.quantile(states, percent / 100) for percent in (10, 50, 90)},
        **{
            f"failure_probability_{years}y": model.life.failure_probability(states, years) for years in (1, 5)
        },
    )
    return units.join(cases, on=["start", "days"], maintain_order="left").with_columns(
        markov_life_years="remaining_life_years"
    )


def _learn_link(transformers: pl.DataFrame, as_of: date) -> ConditionLink:
    """From the units that are gone too, since theirs are the lives that are known."""
    left = last_in_service(as_of)
    tested = transformers.with_columns(
        age_years=years_between(c("installed_on"), left.fill_null(c("inspected_on"))).clip(
            lower_bound=c("seen_age")
        ),
        failed=c("failed_on").is_not_null(),
    )
    return ConditionLink.learn(tested.drop_nulls(["seen_state", "seen_age"]))


@quiet
def transformer_remaining_life(
    transformers: pl.DataFrame,
    tests: pl.DataFrame,
    fleet: FleetLife,
    model: TransformerModel,
    rule: OilRule,
    as_of: date,
) -> Outlook:
    """The Markov model gives the main figures only where the user set its rate: then `fleet.source` is settings."""
    today, by_markov = pl.lit(as_of), fleet.source == "settings"
    transformers = with_fit(
        transformers.join(
            _latest_evidence(transformers, tests, rule), on="asset_id", how="left", maintain_order="left"
        ),
        fleet.fits,
    ).with_columns(seen_age=years_between(c("installed_on"), c("inspected_on")).clip(lower_bound=0))
    known_on = pl.coalesce("inspected_on", "installed_on")
    units = in_service(transformers, "transformer").with_columns(
        age_years=years_between(c("installed_on"), today).clip(lower_bound=0),
        unseen_years=0.0,
        state_source=pl.coalesce(
            "seen_by", pl.when(known_on.is_not_null()).then(pl.lit("age")), pl.lit("fleet_average")
        ),
        start=pl.when(known_on.is_not_null()).then(c("seen_state").fill_null(1)).otherwise(0),
        days=(today - known_on).dt.total_days().clip(lower_bound=0).fill_null(0),
    )
    by_age = aged(units)
    units = _markov_figures(units, model).with_columns(
        condition_state=pl.coalesce("seen_state", pl.concat_list(STATE_COLUMNS[:3]).list.arg_max() + 1),
        age_based_life_years=by_age.mean_remaining_life(),
        age_based_failure_probability_1y=by_age.failure_probability(1),
        rate_source=pl.lit(fleet.source),
        is_placeholder=fleet.is_placeholder,
    )
    if by_markov:
        bounds = {name: pl.lit(None, pl.Float64) for name in FIGURES if name not in units.columns}
        rows = units.with_columns(
            **bounds, basis=pl.lit("markov"), status=pl.lit(OK), reason=pl.lit(fleet.note, pl.String)
        )
        return _markov_outlook(finite(rows), model)
    outlook, has_age = remaining_life(units, _learn_link(transformers, as_of)), c("age_years").is_not_null()
    rows = outlook.units.with_columns(
        basis=pl.when(has_age).then(
            pl.when(c("seen_state").is_null()).then(pl.lit("weibull")).otherwise(pl.lit("age_and_condition"))
        ),
        fit_category=pl.when(pl.lit(fleet.source == "asset_register")).then("fit_category"),
        status=pl.when(has_age).then(pl.lit(OK)).otherwise(pl.lit(MISSING_INPUT)),
        reason=pl.when(has_age)
        .then(pl.lit(fleet.note, pl.String))
        .otherwise(pl.lit("its age is unknown: give installed_on in the asset register")),
    )
    return outlook._replace(units=finite(rows))


def _markov_outlook(units: pl.DataFrame, model: TransformerModel) -> Outlook:
    states = np.vstack(
        [units.select(STATE_COLUMNS).to_numpy().sum(axis=0) / max(units.height, 1), model.in_state(1)]
    )
    failed_by, new_failed_by = np.array([model.life.failure_probability(states, years) for years in EDGES]).T
    return Outlook(units, failed_by[None] * units.height, new_failed_by[None])
