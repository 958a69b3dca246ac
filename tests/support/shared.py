"""Published data that is not redistributed with the project. Tests that need it skip without it."""

import csv
import gzip
import io
import json
from pathlib import Path

import pytest

from tasks.read.formats.json_shapes import records_within

ROOT = Path(__file__).parents[2]
# Each public outage log, with its zone.
PUBLIC_LOGS = {
    "aneel_2024_01.csv.gz": "America/Rio_Branco",
    "aneel_2025_sample.jsonl": "America/Sao_Paulo",
    "ausgrid_2020_2021.csv": "Australia/Sydney",
    "bchydro_2021_2025.csv.gz": "America/Vancouver",
    "bpa_1999_customer_service.csv": "America/Los_Angeles",
    "cndc_2005_2025.csv.gz": "America/La_Paz",
    "doe_oe417_2000_2014.csv": "America/New_York",
    "enwl_incidents.json": "Europe/London",
    "nipsco_2012_2013.csv.gz": "UTC",
    "queensland_snapshots.csv.gz": "Australia/Brisbane",
    "ssen_incidents.json": "Europe/London",
    "union_power_2018.json": "America/New_York",
}


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is absent")
    return path


def one(frame, **where):
    rows = frame.filter(**where) if where else frame
    assert rows.height == 1, rows
    return rows.row(0, named=True)


def rows_of_public_log(name):
    """Its rows, and a function that makes a file of some of them, in the log's own format and bytes."""
    content = shared(f"data/{name}").read_bytes()
    content = gzip.decompress(content) if name.endswith(".gz") else content
    if name.endswith(".jsonl"):
        return content.splitlines(keepends=True), b"".join
    if name.endswith(".json"):
        return records_within(json.loads(content)), lambda rows: json.dumps(list(rows)).encode()
    separator = ";" if name.startswith("aneel") else ","
    csv.field_size_limit(2**30)
    headings, *rows = csv.reader(io.StringIO(content.decode("latin-1"), newline=""), delimiter=separator)

    def as_file(chosen):
        csv.writer(text := io.StringIO(), delimiter=separator).writerows([headings, *chosen])
        return text.getvalue().encode("latin-1")

    return rows, as_file
