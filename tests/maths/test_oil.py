"""The limits for service-aged oil, by the voltage classes of IEEE C57.106."""

import polars as pl
import pytest

from feederlife.assets.oil import oil_limits


@pytest.mark.parametrize(
    ("voltage", "least"), [(None, 23), (69, 23), (72.5, 28), (220, 28), (230, 30), (400, 30)]
)
def test_the_least_breakdown_voltage_follows_the_voltage_class(voltage, least):
    unit = pl.DataFrame({"voltage_kv": [voltage], "gap_mm": [1]}).cast(pl.Float64)
    assert unit.select(oil_limits()["dielectric_kv"]).item() == least
