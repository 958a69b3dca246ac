"""Nights of small exports, and the record that they make."""

from datetime import datetime, timedelta

from schemas.inputs import INPUTS
from schemas.project import Project
from tests.support.pipeline import analyse, drop
from warehouse.database import fetch, sql, working_database

HEAD = "outage_id,feeder,started_at,restored_at,customers_interrupted,cause\n"
CORRECTIONS = INPUTS["corrections"].names
REGISTER = "feeder,customers_served\nA,1000\nB,1000\n"


def row(outage_id, day, hours=1.0, customers=100, feeder="A", hour=10.0, cause="Tree"):
    """`day` counts from 1 March 2024."""
    start = datetime(2024, 2, 29) + timedelta(days=day, hours=hour)
    end = "" if hours is None else f"{start + timedelta(hours=hours):%F %R}"
    return f"{outage_id},{feeder},{start:%F %R},{end},{'' if customers is None else customers},{cause}\n"


def steady(days=60):
    """One fault a day, on each feeder in turn."""
    return "".join(row(f"S{day}", day, 1 + day % 3, 100, "AB"[day % 2], hour=3) for day in range(1, days + 1))


def correct(root, *corrections, name="corrections.csv"):
    lines = [{"why": "checked", "who": "desk"} | each for each in corrections]
    text = "".join(",".join(str(line.get(name, "")) for name in CORRECTIONS) + "\n" for line in lines)
    return drop(root, name, ",".join(CORRECTIONS) + "\n" + text, "corrections")


class Night:
    """Loads the files, and gives the record's tables as they would be published."""

    def __init__(self, root, **files):
        for name, rows in files.items():
            drop(root, f"{name}.csv", HEAD + rows)
        self.root, self.results = root, analyse(root)

    def query(self, text):
        with working_database(Project.open(self.root)) as connection:
            return fetch(connection, text)

    def __getitem__(self, name):
        return self.query(sql(f"published/{name}"))

    @property
    def outages(self):
        return self["outages"].sort("started_at", "feeder", "position")

    @property
    def problems(self):
        return self.query("from derived.correction_problems")["problem"].to_list()

    def year(self, year=2024):
        where = {"level": "system", "period": str(year), "scope": "unplanned", "major_events": "included"}
        return self.results["reliability_indices"].filter(**where).row(0, named=True)
