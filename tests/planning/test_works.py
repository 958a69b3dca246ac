"""The effect of work, against Hauer's formulas and simulations with a known truth."""

import pytest

from benchmarks import decisions
from feederlife.planning.works import expected_after, rate_ratio
from tasks.commands.demo import utility
from tests.support.pipeline import analyse, copy_of, drop
from tests.support.shared import one


def test_the_hand_case():
    expected = expected_after(4, 2 / 3, 12, 1, 1)
    ratio, lower, upper = rate_ratio(7, expected, 5.76, 1)
    assert (expected, ratio) == pytest.approx((9.6, 0.6863), abs=5e-5)
    # The bounds are skewed, and about as wide as the normal ones from a deviation of 0.2927.
    assert 0 < lower < ratio < upper and upper - lower == pytest.approx(2 * 1.96 * 0.2927, rel=0.3)


@pytest.mark.parametrize("ratio", [1, 0.7])
def test_work_on_the_worst_tenth_is_not_flattered(ratio):
    found = decisions.work_study(ratio, 60)
    assert (
        found["plain"] < 0.85 * ratio
        and found["estimate"] == pytest.approx(ratio, abs=0.03)
        and found["covered"] >= 0.9
    )


def test_the_demos_work_is_judged_and_a_wrong_row_is_named(demo, tmp_path):
    root = copy_of(demo, tmp_path)
    drop(root, "more.csv", "Feeder,Date completed\nNowhere,2022-03-15\nTeak 1,2024-12-15\n", "works")
    rows = analyse(root)["work_effects"]
    rebuilt = one(
        rows, level="kind", work="Reconductoring", works=len(utility.REBUILT), verdict="fewer_failures"
    )
    assert rebuilt["rate_ratio_lower"] < 0.55 < rebuilt["rate_ratio_upper"]
    assert one(rows, level="kind", work="Pole painting")["verdict"] == "cannot_tell"
    assert 'more.csv row 2: feeder "Nowhere"' in one(rows, feeder="Nowhere", status="missing_input")["reason"]
    assert (
        "more.csv row 3: the comparison needs 26 weeks"
        in one(rows, feeder="Teak 1", status="too_few")["reason"]
    )
