"""The settings for hours of supply, returns and money. No price has a default."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from schemas import setting_checks as checks
from schemas.setting_types import Section, setting

Amount = Annotated[float, Field(ge=0, le=1e15)]
Curve = Annotated[list[tuple[Amount, Amount]], Field(min_length=1), AfterValidator(checks.damage_curve)]


class Supply(Section):
    bands: dict[str, Annotated[float, Field(gt=0, le=24)]] = setting(
        {"A": 20, "B": 16, "C": 12, "D": 8, "E": 4},
        "A table that maps each service band to the hours of supply that it promises each day",
    )
    alert_after_days: int = setting(
        2,
        "The number of consecutive short days that raises an alert and lists the feeder's short supply in the "
        "report",
        ge=1,
    )
    alert_on: Literal["days", "week"] = setting(
        "days",
        'What raises an alert: consecutive short days ("days"), or a mean over the last 7 days that is '
        'below the promise ("week")',
    )
    strict_bands: list[str] = setting(
        ["A"], "The service bands in which consecutive short days make an explanation or a downgrade due"
    )
    explain_after_days: int = setting(
        2, "The number of consecutive short days at which an explanation is due", ge=1
    )
    downgrade_after_days: int = setting(
        7, "The number of consecutive short days at which a downgrade is due", ge=1
    )
    far_short_hours: float = setting(
        2.0,
        "A month's verdict is far_short if its mean daily supply is below the promise by more than this "
        "many hours",
        ge=0,
    )
    month_cutoff_day: int = setting(31, "The last day of each month that band_compliance counts", ge=1, le=31)
    daily_days: int = setting(92, "How many of the latest days daily_supply keeps", ge=14, le=36600)
    months: int = setting(24, "How many of the latest months band_compliance keeps", ge=1, le=1200)


class Weights(Section):
    forced: float = setting(1.0, "The weight of outages caused by faults on your own network", ge=0, le=1)
    upstream: float = setting(
        1.0, "The weight of outages caused by a loss of supply from upstream", ge=0, le=1
    )
    planned: float = setting(0.0, "The weight of outages for planned work", ge=0, le=1)
    load_shedding: float = setting(0.0, "The weight of outages for load shedding", ge=0, le=1)


class WorstFeeders(Section):
    index: Literal["saidi", "saifi", "either"] = setting("either", "The index that feeders are judged by")
    top_share: float | None = setting(
        None,
        "List this share of the feeders, starting with the worst. The number of feeders is rounded up",
        gt=0,
        le=1,
    )
    multiple_of_system: float | None = setting(
        None, "List the feeders whose index is strictly above this multiple of the system's index", gt=0
    )
    least_customers: int = setting(1, "A feeder with fewer customers than this is not assessed", ge=1)
    years_running: int = setting(
        1, "A feeder is listed once it has met the rule for this many consecutive years", ge=1
    )

    @model_validator(mode="after")
    def _has_a_rule(self) -> Self:
        if not (self.top_share or self.multiple_of_system):
            raise ValueError("give top_share or multiple_of_system")
        return self


class Return(Section):
    name: str = setting(..., "A name of your choice for the return", min_length=1)
    minimum_minutes: float | None = setting(
        None,
        "An outage counts only if it lasts longer than this many minutes. The default is "
        "outages.momentary_minutes",
        ge=0,
    )
    includes_minimum: bool = setting(
        False, "Whether an outage that lasts exactly minimum_minutes also counts"
    )
    excluded_causes: list[str] = setting(
        [], "The causes whose outages do not count. Give causes as logged, or values of cause_category"
    )
    excludes_major_event_days: bool = setting(
        False, "Whether to leave out the major event days that daily_saidi lists"
    )
    excluded_days: list[date] = setting(
        [], "Further days to leave out, such as days that the regulator has agreed to exclude"
    )
    first_month: int = setting(
        1, "The month in which the return's reporting year starts, where 1 is January", ge=1, le=12
    )
    periods: list[Literal["year", "quarter", "month"]] = setting(
        ["year"], "The periods to report: any of year, quarter and month. Years are always reported"
    )
    group_by: Literal["group", "substation", "line_type", "service_band", "feeder"] | None = setting(
        None,
        "The column of the feeder register by which feeders are grouped. The return has figures for each "
        "group and for the whole system",
    )
    time_unit: Literal["minutes", "hours"] = setting("minutes", "The unit of the return's SAIDI and CAIDI")
    per_customers: int = setting(
        1, "The return's SAIFI is expressed as interruptions per this many customers", ge=1
    )
    saidi_targets: dict[str, Amount] = setting(
        {},
        "A table that maps a group's name, or \"all\" for the system, to this year's SAIDI limit, in the "
        "return's time_unit",
    )
    saifi_targets: dict[str, Amount] = setting(
        {},
        "A table that maps a group's name, or \"all\" for the system, to this year's SAIFI limit, in the "
        "return's unit (see per_customers)",
    )
    weights: Weights = setting(
        Weights(),
        "The weight of each outage class in the return, from 0 (not counted) to 1 (counted in full)",
    )
    worst_feeders: WorstFeeders | None = setting(None, "The rule that lists the worst feeders")

    @model_validator(mode="after")
    def _targets_have_groups(self) -> Self:
        if not self.group_by and (named := {*self.saidi_targets, *self.saifi_targets} - {"all"}):
            raise ValueError(
                f'a target is for "{min(named)}", but the return has no groups. Set group_by, or name the '
                'target "all"'
            )
        return self


class Money(Section):
    currency: str = setting("", "The currency name or symbol that the report shows with amounts of money")
    tariff_per_kwh: Amount | None = setting(
        None, "The selling price of one kWh, which is used to value lost sales"
    )
    band_tariffs_per_kwh: dict[str, Amount] = setting(
        {}, "A table that maps a service band to its own selling price per kWh"
    )
    value_of_lost_load_per_kwh: Amount | None = setting(
        None,
        "The cost to customers of one kWh that is not supplied. It is used for sectors that have no "
        "damage curve",
    )
    damage_curves: dict[str, Curve] = setting(
        {},
        'A table that maps a customer sector, or "default", to its damage curve. A curve is a list of '
        "pairs: a duration in minutes, and the cost per kW of an interruption of that duration",
    )
    discount_rate: float = setting(
        0.0,
        "The yearly discount rate for present values and for the replacement programme. For example, 0.05 "
        "is 5%",
        ge=0,
        le=1,
    )
    budget: Amount | None = setting(
        None, "The capital budget within which projects are chosen. By default, there is no limit"
    )
    replacement_budget: Amount | None = setting(
        None,
        "The yearly budget for replacing transformers and breakers before they fail. By default, there is "
        "no limit",
    )

    @model_validator(mode="after")
    def _has_one_default(self) -> Self:
        if self.value_of_lost_load_per_kwh is not None and "default" in self.damage_curves:
            raise ValueError(
                "value_of_lost_load_per_kwh and damage_curves.default price the same thing. Keep one"
            )
        return self
