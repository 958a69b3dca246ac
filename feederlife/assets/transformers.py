"""Each transformer's condition state and remaining life.

One estimate combines age, oil, gases and paper. The other comes from the Markov model.
"""

from datetime import date

import numpy as np
import polars as pl

from feederlife.assets.calibration import FleetLife, relative_life
from feederlife.assets.condition_hazard import GAS_HOLDS_YEARS, cumulative_hazard, yearly_hazard
from feederlife.assets.condition_link import ConditionLink
from feederlife.assets.fleet_fits import aged, in_service, last_in_service, with_fit, years_between
from feederlife.assets.health import paper_figures
from feederlife.assets.oil import OilRule, oil_visits
from feederlife.assets.rating_hazard import with_rating_laws
from feederlife.assets.remaining_life import (
    EDGES,
    FIGURES,
    LAW,
    PLANNED_EDGES,
    SCENARIOS,
    UNITS_AT_A_TIME,
    Outlook,
    competing,
    curves_given,
    figures_of,
    remaining_life,
    with_figures,
)
from feederlife.assets.transformer_model import TransformerModel
from feederlife.core.results import MISSING_INPUT, OK, finite, joined_reasons, quiet

c = pl.col

STATE_COLUMNS = (
    "probability_state_1",
    "probability_state_2",
    "probability_state_3",
    "probability_in_maintenance",
)
# A transformer of unknown age is averaged over these quantiles of the fleet's ages.
AGE_SHARES = np.arange(0.05, 1, 0.1)


def _latest_evidence(units: pl.DataFrame, inspections: pl.DataFrame, rule: OilRule) -> pl.DataFrame:
    """Each unit's last inspection that gives a state. On the same day, a stated condition overrides the oil tests."""
    return (
        inspections.lazy()
        .join(units.lazy().select("asset_id", "voltage_kv", "failed_on"), on="asset_id")
        # A test dated after the unit failed must belong to its replacement, so it is ignored.
        .filter((c("inspected_on") <= c("failed_on")).fill_null(True))
        .pipe(oil_visits, rule)
        .filter(pl.coalesce("condition", "oil").is_not_null())
        .unique("asset_id", keep="last")
        .select(
            "asset_id",
            "inspected_on",
            "oil_finding",
            confirmed_state=pl.coalesce("condition", "confirmed_oil"),
            seen_state=pl.coalesce("condition", "oil"),
            seen_by=pl.when(pl.col("condition").is_null())
            .then(pl.lit("oil_test"))
            .otherwise(pl.lit("condition")),
        )
        .collect(engine="in-memory")
    )


def _markov_figures(units: pl.DataFrame, model: TransformerModel) -> pl.DataFrame:
    """Adds each transformer's state probabilities, remaining life and failure probabilities by the Markov model.

    In `units`, `start` is the last known condition state, or 0 if there is none, and `days` is the time since then.
    Each distinct pair of them is solved only once.
    """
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
    """Fits the model that links tests to life. It includes units that have left service, whose lives are known."""
    left = last_in_service(as_of)
    tested = transformers.with_columns(
        age_years=years_between(c("installed_on"), left.fill_null(c("inspected_on"))).clip(
            lower_bound=c("seen_age")
        ),
        failed=c("failed_on").is_not_null(),
    )
    return ConditionLink.learn(tested.drop_nulls(["seen_state", "seen_age"]))


def _with_unknown_ages(outlook: Outlook, link: ConditionLink) -> Outlook:
    """Gives a life estimate to each tested unit of unknown age.

    It gets the failure curve for its oil state, averaged over the fleet's ages, combined with its own extra hazard.
    """
    units, figures = outlook.units, outlook.units.select(FIGURES).to_numpy(writable=True)
    undated = units.with_row_index().filter("is_tested", c("age_years").is_null())
    for _, alike in undated.group_by("seen_state", "has_fault", *LAW):
        # With no age known at all, the fleet is taken to be spread evenly up to its Weibull scale.
        ages = (
            np.quantile(units["age_years"].drop_nulls(), AGE_SHARES)
            if units["age_years"].count()
            else AGE_SHARES * alike["scale"][0]
        )
        probes = alike[[0] * len(ages)].with_columns(age_years=ages, seen_age=ages)
        mean = curves_given(probes, link)[0].mean(axis=1, keepdims=True)
        curves, places = competing(mean, cumulative_hazard(alike)), alike["index"].to_numpy()
        figures[places], outlook.failed_by[:, places] = (
            figures_of(curves, own_error=alike["rating_error"].to_numpy()),
            curves[..., : len(PLANNED_EDGES)],
        )
    return outlook._replace(units=with_figures(units, figures))


def _markov_outlook(units: pl.DataFrame, model: TransformerModel) -> Outlook:
    """The outlook by the Markov model. Its figures are exact, and have no confidence bounds.

    For a unit with an extra hazard from its tests, the figures are adjusted by the change in its failure curve.
    """
    by_state = np.array(
        [model.life.failure_probability(np.eye(len(STATE_COLUMNS)), years) for years in EDGES]
    ).T
    figures = np.column_stack(
        [units[name] if name in units.columns else np.full(units.height, np.nan) for name in FIGURES]
    )
    failed_by = np.zeros((1, units.height, len(PLANNED_EDGES)))
    for part in units.with_row_index().iter_slices(UNITS_AT_A_TIME):
        own, hazard, places = (
            (part.select(STATE_COLUMNS).to_numpy() @ by_state)[None],
            cumulative_hazard(part),
            part["index"].to_numpy(),
        )
        curves = competing(own, hazard)
        figures[places] *= np.nan_to_num(figures_of(curves) / figures_of(own), nan=1)
        failed_by[:, places] = curves[..., : len(PLANNED_EDGES)]
    new = by_state[None, :1]
    return Outlook(
        with_figures(units, figures).with_columns(law=0),
        failed_by.repeat(SCENARIOS, axis=0),
        new.repeat(SCENARIOS, axis=0),
    )


def _with_shares(units: pl.DataFrame, fleet: FleetLife) -> pl.DataFrame:
    chance = c("failure_probability_1y")
    in_a_year = [
        cumulative_hazard(part)[:, np.searchsorted(EDGES, 1)] for part in units.iter_slices(UNITS_AT_A_TIME)
    ]
    by_condition = pl.Series(-np.expm1(-np.concatenate([[], *in_a_year])))
    return units.with_columns(
        condition_share=pl.when(chance > 0).then(
            (1 - c("age_based_failure_probability_1y") / chance).clip(0, 1)
        ),
        years_lost_to_condition=c("age_based_life_years") - c("remaining_life_years"),
        # The one-year failure probability that evidence supports. With a default life, it is only what the tests add.
        founded_probability=by_condition if fleet.is_placeholder else chance,
    )


@quiet
def transformer_remaining_life(
    transformers: pl.DataFrame,
    tests: pl.DataFrame,
    fleet: FleetLife,
    model: TransformerModel,
    rule: OilRule,
    as_of: date,
    has_upgraded_paper: bool = False,
) -> Outlook:
    """Estimates each transformer's remaining life. `transformers` already has the latest test results.

    The Markov model replaces the model of age and oil only if the user set its failure rate. In that case
    `fleet.source` is "settings".
    """
    today = pl.lit(as_of)
    transformers = with_fit(
        transformers.join(
            _latest_evidence(transformers, tests, rule), on="asset_id", how="left", maintain_order="left"
        ),
        fleet.fits,
    ).with_columns(
        c("scale") * (relative_life(transformers) if fleet.is_by_class else 1),
        seen_age=years_between(c("installed_on"), c("inspected_on")).clip(lower_bound=0),
    )
    transformers = with_rating_laws(transformers, fleet.lives)
    known_on = pl.coalesce("inspected_on", "installed_on")
    units = in_service(transformers, "transformer").with_columns(
        age_years=years_between(c("installed_on"), today).clip(lower_bound=0),
        unseen_years=0.0,
        state_source=pl.coalesce(
            "seen_by", pl.when(known_on.is_not_null()).then(pl.lit("age")), pl.lit("fleet_average")
        ),
        start=pl.when(known_on.is_not_null()).then(c("seen_state").fill_null(1)).otherwise(0),
        days=(today - known_on).dt.total_days().clip(lower_bound=0).fill_null(0),
        is_tested=pl.any_horizontal(
            c("seen_state", "gas_score", "furan_ppm", "tank_condition", "partial_discharge").is_not_null()
        ),
    )
    by_age, paper = aged(units), paper_figures(has_upgraded_paper)
    is_gassing = c("is_high") & (years_between(c("gas_on"), today) <= GAS_HOLDS_YEARS)
    units = _markov_figures(units, model).with_columns(
        condition_state=pl.coalesce("seen_state", pl.concat_list(STATE_COLUMNS[:3]).list.arg_max() + 1),
        age_based_life_years=by_age.mean_remaining_life(),
        age_based_failure_probability_1y=by_age.failure_probability(1),
        rate_source=pl.lit(fleet.source),
        is_placeholder=fleet.is_placeholder,
        yearly_hazard=yearly_hazard(units, as_of),
        paper_dp=paper["paper_dp"],
        has_fault=(is_gassing | (paper["paper_band"] == "end of life")).fill_null(False),
        is_over_limit=False,
        status=pl.lit(OK),
        reason=pl.lit(fleet.note, pl.String),
    )
    if fleet.source == "settings":
        outlook = _markov_outlook(units.with_columns(basis=pl.lit("markov")), model)
        return outlook._replace(units=_with_shares(finite(outlook.units), fleet))
    link, has_age = _learn_link(transformers, as_of), c("age_years").is_not_null()
    outlook = _with_unknown_ages(remaining_life(units, link, cumulative_hazard), link)
    unknown = (
        pl.when("is_tested")
        .then(pl.lit("its age is unknown, so this is the fleet's mean life given its condition"))
        .otherwise(pl.lit("its age is unknown"))
    )
    rows = outlook.units.with_columns(
        basis=pl.when(has_age, "is_tested")
        .then(pl.lit("age_and_condition"))
        .when(has_age)
        .then(pl.lit("weibull"))
        .when("is_tested")
        .then(pl.lit("condition")),
        fit_category=pl.when(pl.lit(fleet.source == "asset_register")).then("fit_category"),
        status=pl.when(has_age | c("is_tested")).then("status").otherwise(pl.lit(MISSING_INPUT)),
        reason=pl.when(has_age)
        .then("reason")
        .otherwise(
            joined_reasons(
                unknown,
                pl.lit("give installed_on in the asset register"),
                pl.when("is_tested").then("reason"),
            )
        ),
    )
    return outlook._replace(units=_with_shares(finite(rows), fleet))
