"""A bad night must look bad, and odd surroundings must not cause one."""

import shutil
import subprocess
import sys
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

from flows.cli import main
from schemas.errors import FeederlifeError
from schemas.project import Project
from tasks.commands.status import project_status
from tasks.store.load import store_files
from tests.support.pipeline import (
    RESULTS,
    assert_same_tables,
    drop,
    load,
    make_project,
    publish_tables,
    query,
    run_tables,
)
from tests.support.servers import environment, feederlife, free_port, need

HEAD = "id,feeder,start,duration_minutes,cause\n"
RECENT = HEAD + "".join(
    f"E{n},A,{datetime.now(UTC).date() - timedelta(n)} 10:00,60,E/F\n" for n in range(2, 6)
)


def test_status_before_during_and_after_runs(tmp_path):
    project, during = Project.open(make_project(tmp_path, outages=RECENT)), []

    def status(days=0):
        lines, exit_status = project_status(project, datetime.now(UTC) + timedelta(days))
        return exit_status, "\n".join(lines)

    assert status() == (3, "Needs attention:\n  - Nothing is published yet.")
    run_tables(tmp_path)
    assert status()[0] == 0 and status(days=2)[0] == 3 and "never began" in status(days=2)[1]
    with pytest.raises(FeederlifeError):
        run_tables(
            tmp_path,
            date(2001, 1, 1),
            before={store_files: lambda *_: during.extend([status(), status(0.1)])},
        )
    assert during[1][0] == 3 and "overdue" in during[1][1]
    assert during[0][0] == 0 and during[0][1].startswith("Running since")
    assert status()[0] == 1 and "window is empty" in status()[1]

    def kill(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_tables(tmp_path, before={store_files: kill})
    killed = feederlife("status", "--project", tmp_path)
    assert killed.returncode == 1 and "KILLED" in killed.stdout


def test_withdrawing_by_path_takes_its_figures_out_of_the_history_and_a_stray_log_is_not_replayed(tmp_path):
    publish_tables(make_project(tmp_path, outages=HEAD + "E1,A,2024-03-20 10:00,60,E/F\n"))
    mistake = drop(tmp_path, "mistake.csv", HEAD + "E2,A,2024-03-25 10:00,60,E/F\n")
    publish_tables(tmp_path)
    assert main(["withdraw", str(mistake), "--project", str(tmp_path)]) == 0
    client = "import duckdb, os, sys; db = duckdb.connect(sys.argv[1]); db.execute('delete from outages'); os._exit(0)"
    subprocess.run([sys.executable, "-c", client, tmp_path / "published/reliability.duckdb"], check=True)
    assert (tmp_path / "published/reliability.duckdb.wal").exists()
    publish_tables(tmp_path)
    assert query(
        tmp_path, "select day(as_of), value from result_history where measure = 'failures'"
    ).rows() == [(20, 1)]
    assert query(tmp_path, "select local_day from outages").rows() == [(date(2024, 3, 20),)]


def test_a_run_in_odd_surroundings(tmp_path):
    locale = tmp_path / "latin"
    subprocess.run(
        [need(shutil.which("localedef"), "localedef"), "-f", "ISO-8859-1", "-i", "fr_FR", locale], check=True
    )
    aliases = "[aliases]\n" + "".join(
        f'"The old name of the feeder numbered {n}" = "Its new name is {n}"\n' for n in range(11_000)
    )
    root = make_project(tmp_path / "Société $HOME ${x}", aliases, outages=RECENT)
    odd = environment(
        PREFECT_SERVER_API_AUTH_STRING="night:shift",
        ALL_PROXY=f"socks5://127.0.0.1:{free_port()}",
        LOCPATH=str(tmp_path),
        LC_ALL=locale.name,
    )
    result = feederlife("run", "--project", root, env=odd)
    assert result.returncode == 0 and (root / "published/data_docs/index.html").exists(), result.stderr


def test_random_nights_end_as_one_run_from_scratch_does(tmp_path):
    random, nightly, settings, files = np.random.default_rng(16), tmp_path / "nightly", "", {}
    choices = [
        "",
        "[outages]\nmomentary_minutes = 30",
        '[aliases]\nF1 = "F2"',
        "[compute]\npartition_rows = 20\naudit_cells = 0",
    ]

    def rows(ids):
        starts = [datetime(2024, 1, 1) + timedelta(n % 300, hours=int(random.integers(20))) for n in ids]
        causes = random.choice(["E/F", "L/S", "Tree"], len(ids))
        return HEAD + "".join(
            f"E{n},F{n % 4},{start},{random.integers(200)},{cause}\n"
            for n, start, cause in zip(ids, starts, causes)
        )

    make_project(nightly)
    for night, change in enumerate(
        ["add", "add", *random.permutation(["add", "correct", "withdraw", "settings", "damage"] * 2)]
    ):
        if change in ("add", "correct"):
            ids = (
                range(12 * night, 12 * night + 12)
                if change == "add"
                else random.permutation(12 * night)[:5].tolist()
            )
            files[f"{night:02}.csv"] = rows(ids)
            drop(nightly, f"{night:02}.csv", files[f"{night:02}.csv"])
        elif change == "withdraw" and len(files) > 1:
            name = str(random.choice(list(files)))
            del files[name]
            assert main(["withdraw", name, "--project", str(nightly)]) == 0
        elif change == "settings":
            make_project(nightly, settings := str(random.choice(choices)))
        elif change == "damage":
            for folder in ("scratch/results", "../published/.staging"):
                (nightly / "state" / folder).mkdir(parents=True, exist_ok=True)
                (nightly / "state" / folder / "0.parquet").write_text("cut short")
            (nightly / "state/last_run.json").write_text("{")
        (publish_tables if night in (4, 11) else load)(nightly)
    scratch = make_project(tmp_path / "scratch", settings)
    for name, content in files.items():
        drop(scratch, name, content)
    publish_tables(scratch)
    assert_same_tables(
        nightly, scratch, [name for name in RESULTS if name not in ("source_files", "result_history")]
    )
