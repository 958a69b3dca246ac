import numpy as np
import pytest
from scipy import linalg

from feederlife import (
    InspectionModel,
    MarkovChain,
    TransformerModel,
    discrete_remaining_life,
    maintained_life,
    thesis_formula_life,
)

THESIS = TransformerModel(0.1, 0.9, 36, 5.1)


def test_the_thesis_chain():
    assert list(THESIS.steady_state().values()) == pytest.approx(
        [0.1644, 0.6575, 0.1644, 0.0041, 0.0097], abs=5e-5
    )
    assert [THESIS.mean_life(state) for state in (1, 2, 3)] == pytest.approx(
        [20.083, 16.750, 13.417], abs=5e-4
    )
    assert [THESIS.failure_probability(2, years) for years in (1, 5)] == pytest.approx(
        [0.028680, 0.234614], abs=5e-7
    )
    assert [THESIS.life_quantile(2, p) for p in (0.1, 0.5, 0.9)] == pytest.approx(
        [2.373, 11.838, 37.683], abs=5e-4
    )


def test_the_thesis_formula_overstates_life():
    assert thesis_formula_life(THESIS) == pytest.approx(26.052, abs=5e-4)
    assert thesis_formula_life(THESIS, {"D1": 0.1644, "D3": 0.1644, "M": 0.0041}) == pytest.approx(
        26.031, abs=5e-4
    )


def test_sensitivity_solves_the_chain_afresh():
    lives = [TransformerModel(maintenance_completion_rate=rate).mean_life(2) for rate in (6, 36, 78)]
    assert lives == pytest.approx([17.167, 16.750, 16.705], abs=5e-4)
    row = THESIS.sensitivity().filter(parameter="failure_rate", value=0.2, condition_state=2)
    assert row["remaining_life_years"].item() == TransformerModel(failure_rate=0.2).mean_life(2) < 16.75


def test_the_four_state_example():
    chain = MarkovChain.from_rates(
        {("D1", "D2"): 0.5, ("D2", "M"): 0.6, ("D2", "F"): 0.5, ("M", "D1"): 22, ("F", "D1"): 4.1}
    )
    assert list(chain.steady_state().values()) == pytest.approx([0.6569, 0.2986, 0.0081, 0.0364], abs=5e-5)
    assert chain.mean_time_to("F")["D2"] == pytest.approx(4.4545, abs=5e-5)
    assert chain.probabilities("D1", 500) == pytest.approx(chain.steady_state())


def test_the_discrete_chain_approaches_the_continuous_one():
    step = 1e-4
    assert discrete_remaining_life(linalg.expm(THESIS.chain.generator * step), step=step)[1] == pytest.approx(
        16.75, rel=1e-3
    )
    assert discrete_remaining_life([[0.5, 0.5, 0], [0, 0.75, 0.25], [0, 0, 1]]).tolist() == pytest.approx(
        [6, 4]
    )


def simulate(stages, start, units, random):
    """Event by event, sharing no code with the model. Returns each unit's life, and its stage at 8 years."""
    lives, at_eight = [], []
    for _ in range(units):
        time, stage, seen = 0.0, start, None
        while stage <= stages:
            wears, is_maintained = (
                random.exponential(1 / (stages * 0.1)),
                random.exponential(1 / 0.9) if stage == stages else np.inf,
            )
            time += min(wears, is_maintained)
            seen = seen or (stage if time > 8 else None)
            if is_maintained < wears:
                time, stage = time + random.exponential(1 / 36), max(stage - 1, 1)
            else:
                stage += 1
        lives.append(time)
        at_eight.append(seen or 0)
    return np.array(lives), np.array(at_eight)


@pytest.mark.parametrize(("stages", "start"), [(3, 1), (3, 2), (3, 3), (5, 2), (1, 1)])
def test_lives_match_a_simulation(stages, start):
    model = TransformerModel(stages=stages)
    lives, at_eight = simulate(stages, start, 20_000, np.random.default_rng(stages + start))
    assert model.mean_life(start) == pytest.approx(lives.mean(), rel=0.025)
    for share in (0.1, 0.5, 0.9):
        assert (lives <= model.life_quantile(start, share)).mean() == pytest.approx(share, abs=0.01)
    survivors = model.life.carry_forward(model.in_state(start), np.array([8 * 365 + 2]))
    assert survivors[0, :stages] == pytest.approx(
        np.bincount(at_eight, minlength=stages + 1)[1:] / (lives > 8).sum(), abs=0.03
    )
    assert model.life.mean(survivors)[0] == pytest.approx(lives[lives > 8].mean() - 8, rel=0.03)


def test_without_maintenance_life_is_one_over_the_failure_rate_even_after_centuries():
    model = TransformerModel(failure_rate=2, maintenance_rate=0)
    assert model.mean_life() == pytest.approx(0.5)
    assert model.life.carry_forward(model.in_state(1), np.array([100_000]))[0, 2] == pytest.approx(
        1, abs=0.01
    )


def test_calibration_inverts_the_mean_life():
    assert TransformerModel(failure_rate=5).calibrated(20.0833333).failure_rate == pytest.approx(0.1)


def test_perfect_and_imperfect_maintenance():
    assert maintained_life((10, 7, 3), 0.5, 1) == pytest.approx(181.0)
    assert maintained_life((10, 7, 3), 0.5, 1, 0.2, 0.01) == pytest.approx(148.724, abs=5e-4)


def lives(model, stage, rates):
    return np.array([model.mean_life([rate if each == stage else 1 for each in (1, 2, 3)]) for rate in rates])


def test_the_three_inspection_findings():
    plain, split = InspectionModel(split_first_stage=False), InspectionModel(split_first_stage=True)
    assert (np.diff(lives(plain, 1, [0, 0.5, 1, 2, 4, 12])) < 0).all()
    assert np.sign(np.diff(lives(split, 1, [0, 1, 2, 12, 50]))).tolist() == [1, 1, -1, -1]
    for model in (plain, split):
        gains = np.diff(lives(model, 2, range(0, 200, 10)))
        assert (gains > 0).all() and (np.diff(gains) < 0).all() and gains[-1] < 0.01 * gains[0]
        gains = np.diff(lives(model, 3, range(0, 200, 10)))
        assert gains[0] > 0 and gains == pytest.approx(gains[0])


def test_policy_costs():
    rows = InspectionModel(inspection_rates=[0, 1]).policies()
    never, yearly = rows.row(0, named=True), rows.row(-1, named=True)
    assert (never["mean_time_to_first_failure_years"], never["cost_per_year"]) == pytest.approx(
        (20, 40_000 / 20)
    )
    assert yearly["inspection_cost_per_year"] == pytest.approx(100)
    assert rows.filter("is_optimal")["cost_per_year"].item() == rows["cost_per_year"].min()
    assert InspectionModel(failure_cost=1).policies()["is_optimal"][0]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: TransformerModel(failure_rate=0), "above zero"),
        (lambda: THESIS.mean_life(4), "from 1 to 3"),
        (lambda: MarkovChain.from_rates({("a", "b"): 1, ("c", "b"): 1}).mean_time_to("c"), "never reaches"),
        (lambda: discrete_remaining_life([[0.5, 0.4], [0, 1]]), "sum to 1"),
    ],
)
def test_wrong_calls_are_explained(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_a_wrong_maintenance_figure_is_named():
    with pytest.raises(ValueError, match="from 3 to 2 is -1"):
        maintained_life([10, 7, 3], repair_21=0.5, repair_32=-1)
    with pytest.raises(ValueError, match=r"stage_years is \[10, 0, 3\]"):
        maintained_life([10, 0, 3], repair_21=0.5, repair_32=1)
