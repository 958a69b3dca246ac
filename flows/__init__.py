"""Prefect flows, and the command line that starts them."""

import os

# Prefect and Great Expectations report usage unless told otherwise before they are imported.
NO_USAGE_REPORTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "GX_ANALYTICS_ENABLED": "false",
}
os.environ.update(NO_USAGE_REPORTS)
# The pipeline runs its own threads, and BLAS's idle ones would spin against them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Polars would hand memory back to the system between steps, and large blocks at once, only to fault it in again.
os.environ.setdefault("_RJEM_MALLOC_CONF", "dirty_decay_ms:15000,oversize_threshold:0")
