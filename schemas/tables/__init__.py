"""The registry of published tables. DDL, comments, output checks and the data dictionary come from it."""

from schemas.columns import Table
from schemas.tables import (
    assets,
    events,
    frozen,
    indices,
    log,
    network,
    planning,
    replacements,
    rules,
    runs,
    statistics,
)

THEMES: dict[str, tuple[Table, ...]] = {
    "The log and the pipeline": (*log.TABLES, *runs.TABLES),
    "Feeder statistics": statistics.TABLES,
    "Indices": (*indices.TABLES, *rules.TABLES),
    "Events and restoration": events.TABLES,
    "Predicted reliability": network.TABLES,
    "Transformers and breakers": assets.TABLES,
    "Replacements and spares": replacements.TABLES,
    "Supply, returns and money": planning.TABLES,
    "Frozen periods": frozen.TABLES,
}
TABLES: dict[str, Table] = {table.name: table for tables in THEMES.values() for table in tables}
