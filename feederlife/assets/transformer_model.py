"""The transformer deterioration chain: D1 -> D2 -> ... -> F, with maintenance from the last stage."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl
from scipy import optimize

from feederlife.assets.phase_type import PhaseType
from feederlife.core.groups import FloatArray
from feederlife.core.markov import MarkovChain

SENSITIVITY_FACTORS = (0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 4.0)


@dataclass(frozen=True)
class TransformerModel:
    """The deterioration chain of Adoghe (2010). Rates are per year, and default to the example in that thesis.

    Mean life t solves -Q t = 1, where Q is the generator without the failed state.

    Args:
        failure_rate: The inverse of the mean life without maintenance. A unit leaves each stage at `stages` times
            this rate.
        maintenance_rate: The rate from the last stage into maintenance (M).
        maintenance_completion_rate: The rate from maintenance to the stage before the last.
        repair_rate: The rate from the failed state (F) to the first stage.
        stages: The number of deterioration stages.

    Source:
        Adoghe (2010), Reliability Centered Maintenance for Asset Management in Electric Power Distribution
        System.

    Example:
        >>> round(TransformerModel(failure_rate=0.1, maintenance_rate=0.9).mean_life(state=2), 2)
        16.75
    """

    failure_rate: float = 0.1
    maintenance_rate: float = 0.9
    maintenance_completion_rate: float = 36.0
    repair_rate: float = 5.1
    stages: int = 3

    def __post_init__(self) -> None:
        positive = (self.failure_rate, self.maintenance_completion_rate, self.repair_rate, self.stages)
        if not (min(positive) > 0 and self.maintenance_rate >= 0):
            raise ValueError(
                f"Rates and stages must be above zero; only maintenance_rate may be zero. Got {self}."
            )

    @cached_property
    def chain(self) -> MarkovChain:
        stages = [f"D{number}" for number in range(1, self.stages + 1)]
        rates = dict.fromkeys(zip(stages, [*stages[1:], "F"]), self.stages * self.failure_rate)
        rates[stages[-1], "M"] = self.maintenance_rate
        rates["M", stages[max(self.stages - 2, 0)]] = self.maintenance_completion_rate
        rates["F", "D1"] = self.repair_rate
        return MarkovChain.from_rates(rates, [*stages, "M", "F"])

    @cached_property
    def life(self) -> PhaseType:
        return PhaseType(self.chain.until("F"))

    def in_state(self, state: int) -> FloatArray:
        if not 1 <= state <= self.stages:
            raise ValueError(f"The state must be from 1 to {self.stages}, not {state}.")
        return np.eye(self.stages + 1)[[state - 1]]

    def steady_state(self) -> dict[str, float]:
        return self.chain.steady_state()

    def mean_life(self, state: int = 1) -> float:
        """The exact mean years to failure from deterioration stage `state`."""
        return float(self.life.mean(self.in_state(state))[0])

    def failure_probability(self, state: int, years: float) -> float:
        return float(self.life.failure_probability(self.in_state(state), years)[0])

    def life_quantile(self, state: int, probability: float) -> float:
        if not 0 < probability < 1:
            raise ValueError(f"The probability must lie between 0 and 1, not {probability}.")
        return float(self.life.quantile(self.in_state(state), probability)[0])

    def calibrated(self, mean_life_years: float) -> "TransformerModel":
        """The same model with the failure rate at which a new unit has this mean life."""

        def excess(log_rate: float) -> float:
            return replace(self, failure_rate=float(np.exp(log_rate))).mean_life() - mean_life_years

        # Maintenance only lengthens life, so the rate is at least that of an unmaintained unit.
        lowest = -np.log(mean_life_years)
        return replace(self, failure_rate=float(np.exp(optimize.brentq(excess, lowest - 1, lowest + 20))))

    def sensitivity(self) -> pl.DataFrame:
        """Life from each state as one rate varies, with the chain solved afresh every time."""
        rows = []
        for parameter in ("failure_rate", "maintenance_rate", "maintenance_completion_rate"):
            current = getattr(self, parameter)
            for value in sorted({current * factor for factor in SENSITIVITY_FACTORS}):
                model = replace(self, **{parameter: value})
                rows += [
                    {
                        "parameter": parameter,
                        "value": float(value),
                        "condition_state": state,
                        "is_current": value == current,
                        "remaining_life_years": model.mean_life(state),
                        "failure_probability_1y": model.failure_probability(state, 1),
                    }
                    for state in range(1, self.stages + 1)
                ]
        return pl.DataFrame(rows)


def thesis_formula_life(model: TransformerModel, steady_state: dict[str, float] | None = None) -> float:
    """Equation 3.34 of Adoghe's thesis for the life from D2, in years.

    It is for comparison only: it is not the first-passage time of the chain, and overstates it.

    Args:
        model: A model of three stages.
        steady_state: Probabilities to use in place of the exact ones, such as the thesis's rounded values.

    Returns:
        The years from D2.

    Source:
        Adoghe (2010), Reliability Centered Maintenance for Asset Management in Electric Power Distribution
        System.

    Example:
        >>> round(thesis_formula_life(TransformerModel()), 2)
        26.05
    """
    if model.stages != 3:
        raise ValueError("The formula of Adoghe's thesis needs a model with three stages.")
    share, stage_rate = steady_state or model.steady_state(), 3 * model.failure_rate
    elsewhere = share["D1"] + share["D3"] + share["M"]
    back = (share["D1"] * stage_rate + share["M"] * model.maintenance_completion_rate) / elsewhere
    onward = share["D3"] * stage_rate / elsewhere
    returns, fails = back / (back + onward), onward / (back + onward)
    return (
        1 / (stage_rate * fails)
        + fails / onward * (1 + returns / (1 - returns * fails))
        + returns / (back * fails)
    )
