"""How inspection and maintenance change a transformer's life, and what they cost."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import polars as pl

from feederlife.core.groups import FloatArray
from feederlife.core.markov import MarkovChain

Rows = Sequence[Sequence[float]]


def maintained_life(
    stage_years: Sequence[float],
    repair_21: float,
    repair_32: float,
    repair_31: float = 0,
    damage_13: float = 0,
) -> float:
    """Mean years to first failure through three stages, with repairs that move a unit back.

    Perfect maintenance has only the first two rates. All rates are per year.

    Args:
        stage_years: The mean time in each stage without maintenance.
        repair_21: From stage 2 to stage 1.
        repair_32: From stage 3 to stage 2.
        repair_31: From stage 3 to stage 1.
        damage_13: Inspections that damage a unit in stage 1 into stage 3.

    Example:
        >>> round(maintained_life([10, 7, 3], repair_21=0.5, repair_32=1), 1)
        181.0
    """
    rates = dict(zip([("1", "2"), ("2", "3"), ("3", "F")], (1 / years for years in stage_years), strict=True))
    rates |= {("2", "1"): repair_21, ("3", "2"): repair_32, ("3", "1"): repair_31, ("1", "3"): damage_13}
    return MarkovChain.from_rates(rates).mean_time_to("F")["1"]


@dataclass(frozen=True)
class InspectionModel:
    """Stage -> inspection -> oil condition -> nothing, filter or replace the oil -> new stage.

    Inspection and maintenance take days against stages that last years, so they are treated as instant.

    Args:
        stage_years: Mean years in stages 1, 2 and 3.
        split_first_stage: Whether stage 1 has three steps, so that it wears out and does not end at random.
        oil_probabilities: For each stage, the chances of oil that is satisfactory, fit to recondition, or poor.
        action_probabilities: For each oil condition, the chances of doing nothing, filtering, or replacing the oil.
        filter_outcomes: For each stage, the chances of each stage after filtering.
        replace_outcomes: The same after an oil change.
        inspection_cost: The cost of one inspection. All default probabilities and costs are illustrative.
        filter_cost: The cost of filtering the oil.
        replace_cost: The cost of replacing the oil.
        failure_cost: The cost of one failure.
        inspection_rates: The inspections per year that `policies` tries in each stage.

    Example:
        >>> round(InspectionModel(stage_years=(10, 7, 3)).mean_life([0, 0, 0]), 6)
        20.0
    """

    stage_years: Sequence[float] = (10.0, 7.0, 3.0)
    split_first_stage: bool = True
    oil_probabilities: Rows = ((0.9, 0.08, 0.02), (0.2, 0.6, 0.2), (0.05, 0.25, 0.7))
    action_probabilities: Rows = ((1.0, 0.0, 0.0), (0.0, 0.8, 0.2), (0.0, 0.2, 0.8))
    filter_outcomes: Rows = ((0.94, 0.04, 0.02), (0.08, 0.87, 0.05), (0.0, 0.08, 0.92))
    replace_outcomes: Rows = ((0.95, 0.03, 0.02), (0.25, 0.7, 0.05), (0.02, 0.18, 0.8))
    inspection_cost: float = 100.0
    filter_cost: float = 400.0
    replace_cost: float = 1500.0
    failure_cost: float = 40000.0
    inspection_rates: Sequence[float] = (0, 0.25, 0.5, 1, 2, 4)

    def _actions(self) -> FloatArray:
        return np.array(self.oil_probabilities) @ np.array(self.action_probabilities)

    def _moves(self, inspection_rates: Sequence[float]) -> FloatArray:
        """The yearly rate at which work on a unit in one stage leaves it in another."""
        actions = self._actions()
        outcomes = actions[:, [1]] * np.array(self.filter_outcomes) + actions[:, [2]] * np.array(
            self.replace_outcomes
        )
        return np.array(inspection_rates)[:, None] * outcomes

    def _years_in_stages(self, inspection_rates: Sequence[float]) -> FloatArray:
        """The mean time that a new unit spends in each stage before it fails."""
        stages = [0, 0, 0, 1, 2] if self.split_first_stage else [0, 1, 2]
        moves = self._moves(inspection_rates)
        rates: dict[tuple[str, str], float] = defaultdict(float)
        for state, stage in enumerate(stages):
            rates[str(state), str(state + 1)] += stages.count(stage) / self.stage_years[stage]
            for after in range(3):
                rates[str(state), str(stages.index(after))] += moves[stage, after]
        names = [str(state) for state in range(len(stages) + 1)]
        transient = MarkovChain.from_rates(rates, names).until(names[-1])
        return np.bincount(stages, np.linalg.inv(-transient)[0]).astype(float)

    def mean_life(self, inspection_rates: Sequence[float]) -> float:
        """Mean years to first failure, given the inspections per year in stages 1, 2 and 3."""
        return float(self._years_in_stages(inspection_rates).sum())

    def _policy(self, inspection_rates: Sequence[float]) -> dict[str, float]:
        years, moves = self._years_in_stages(inspection_rates), self._moves(inspection_rates)
        inspections = years * inspection_rates / years.sum()
        costs = {
            "inspection_cost_per_year": inspections.sum() * self.inspection_cost,
            "maintenance_cost_per_year": inspections
            @ self._actions()
            @ [0, self.filter_cost, self.replace_cost],
            "failure_cost_per_year": self.failure_cost / years.sum(),
        }
        repairs = moves[1, 0], moves[2, 1]
        return {
            **{
                f"stage_{stage}_inspections_per_year": float(rate)
                for stage, rate in enumerate(inspection_rates, 1)
            },
            "mean_time_to_first_failure_years": years.sum(),
            "perfect_maintenance_life_years": maintained_life(self.stage_years, *repairs),
            "imperfect_maintenance_life_years": maintained_life(
                self.stage_years, *repairs, moves[2, 0], moves[0, 2]
            ),
            **costs,
            "cost_per_year": sum(costs.values()),
        }

    def policies(self) -> pl.DataFrame:
        """Life and yearly cost for every choice of `inspection_rates` in the three stages, with the cheapest marked."""
        rows = pl.DataFrame(
            [self._policy(rates) for rates in product(sorted(set(self.inspection_rates)), repeat=3)]
        )
        return rows.with_columns(is_optimal=pl.col("cost_per_year").rank("ordinal") == 1)
