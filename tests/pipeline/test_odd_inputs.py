"""No data, however odd, may stop a run or trip a gate."""

import numpy as np
import polars as pl
import pytest

from tests.support.pipeline import make_project, query, run

NAMES = ["A", "a", "B", "all", "unspecified", "C", "D", "0"]
DAYS = [
    None,
    "1960-05-20",
    "1999-12-31",
    "2020-02-29",
    "2022-06-15",
    "2023-12-31",
    "2024-03-31",
    "2030-01-20",
]
AMOUNTS = [None, 0, 0, 1, 2, 7, 40, 45, 1000, 10**9]
IDS = [f"T{n}" for n in range(25)]


@pytest.mark.parametrize("seed", range(3))
def test_random_extremes_are_published(tmp_path, seed):
    random = np.random.default_rng(seed)

    def rows(size, **columns):
        """Each column draws from a random few of its values, so that some are constant or empty."""
        few = {
            name: [values[i] for i in random.integers(len(values), size=random.choice([1, 3, 40]))]
            for name, values in columns.items()
        }
        return pl.DataFrame(
            {
                name: [values[i] for i in random.integers(len(values), size=size)]
                for name, values in few.items()
            }
        )

    def amounts(names):
        return dict.fromkeys(names.split(), AMOUNTS)

    size = random.choice([3, 60, 600])
    minutes = (
        random.integers(0, random.choice([10, 10**4, 10**6]), size)
        // (step := random.choice([1, 60, 1440]))
        * step
    )
    outages = rows(
        size,
        feeder=NAMES,
        substation=[None, *NAMES],
        duration_minutes=[None, 0, 1, 5, 6, 60, 60, 10**6],
        cause=[None, "L/S", "MTNC", "TCN", "Transformer fault", "Line fault", "E/F"],
        outage_id=[None, None, *IDS],
        asset_id=[None, *IDS],
        load_point=[None, *NAMES],
        **amounts("customers_interrupted customer_minutes kva_interrupted load_kw"),
    ).with_columns(started_at=np.datetime64("2022-10-29", "ms") + minutes.astype("timedelta64[m]"))
    files = {
        "feeders": rows(
            9,
            feeder=NAMES,
            in_service_from=DAYS,
            valid_from=DAYS,
            line_type=[None, "OH", "x"],
            **amounts("customers_served connected_kva average_load_kw length_km"),
        ),
        "assets": rows(
            40,
            asset_id=IDS,
            asset_type=["transformer", "breaker"],
            installed_on=DAYS[:3],
            failed_on=[None, *DAYS[3:]],
            **amounts("voltage_kv customers_served replacement_cost voltage_drop_limit_mv trip_limit"),
        ),
        "inspections": rows(
            90,
            asset_id=IDS,
            inspected_on=DAYS[1:],
            condition=[None, 1, 3],
            **amounts("dielectric_kv voltage_drop_mv trips"),
        ),
        "sections": rows(
            14,
            section=IDS,
            from_node=NAMES,
            to_node=NAMES,
            feeder=NAMES,
            component=[None, "line"],
            device=[None, "fuse", "tie"],
            **amounts(
                "failures_per_year repair_hours switching_hours scheduled_outages_per_year scheduled_hours length_km"
            ),
        ),
        "nodes": rows(8, node=NAMES, is_source=[True, False, False], **amounts("customers average_load_kw")),
    }
    checks = run(
        make_project(
            tmp_path, timezone=random.choice(["Europe/London", "America/Santiago"]), outages=outages, **files
        )
    )
    assert checks.filter(severity="error")["passed"].all()
    assert (
        query(
            tmp_path,
            "select count(*) from source_files where reason like '%unexpectedly%' or reason like '%damaged%'",
        ).item()
        == 0
    )
