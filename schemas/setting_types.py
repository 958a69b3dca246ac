"""How a setting and a table of settings are declared."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from schemas import setting_checks as checks

TimeZone = Annotated[str, AfterValidator(checks.time_zone)]
VariableName = Annotated[str, AfterValidator(checks.variable_name)]


def setting(default: Any, meaning: str, **limits: Any) -> Any:
    return Field(default, description=meaning, **limits)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
