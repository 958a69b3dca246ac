"""A real scheduler and two worker processes on loopback."""

import shutil
import subprocess
from contextlib import ExitStack

import pytest
from distributed import Client

from flows import compute
from schemas.errors import FeederlifeError
from schemas.settings import Compute
from tests.support.pipeline import assert_same_tables
from tests.support.servers import BIN, background, eventually, free_port, is_listening

# Loaded into each worker. The first one to be part-way through a partition is killed outright.
SABOTEUR = """
import os, pathlib, signal
import flows
from tasks.analyse import feeders

folder = pathlib.Path.cwd()

def indices(*arguments, original=feeders.partition_indices):
    try:
        (folder / "killed").touch(exist_ok=False)
    except FileExistsError:
        (folder / f"worked-{os.getpid()}").touch()
        return original(*arguments)
    os.kill(os.getpid(), signal.SIGKILL)

if feeders.partition_indices.__name__ != "indices":
    feeders.partition_indices = indices
"""


def test_the_tables_equal_the_single_machine_ones_even_when_a_worker_is_killed(
    demo, filed_demo, tmp_path, prefect, command
):
    port, root, quiet = (
        free_port(),
        tmp_path / "demo",
        {"stderr": subprocess.DEVNULL, "cwd": tmp_path, "env": prefect.env},
    )
    address = f"tcp://127.0.0.1:{port}"
    shutil.copytree(filed_demo, root)
    with (root / "feederlife.toml").open("a") as settings:
        settings.write(f'[compute]\naudit_cells = 0\ndask_address = "{address}"\n')
    (saboteur := tmp_path / "saboteur.py").write_text(SABOTEUR)
    with ExitStack() as stack:
        local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        stack.enter_context(background(BIN / "dask", "scheduler", "--port", port, *local, **quiet))
        eventually(lambda: is_listening(port))
        worker = (
            BIN / "dask",
            "worker",
            address,
            "--no-nanny",
            "--nthreads",
            1,
            "--preload",
            saboteur,
            *local,
        )
        workers = [stack.enter_context(background(*worker, **quiet)) for _ in range(2)]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        result = command("run", "--project", root)
        assert result.returncode == 0 and "Traceback" not in result.stderr, result.stderr
        (survivor,) = [each for each in workers if each.poll() is None]
        assert [path.name for path in tmp_path.glob("worked-*")] == [f"worked-{survivor.pid}"]
    assert_same_tables(demo, root)


def test_a_cluster_that_is_down_is_named(monkeypatch):
    monkeypatch.setattr(compute, "CONNECT_SECONDS", 0.5)
    with pytest.raises(FeederlifeError, match="no Dask scheduler"):
        compute.task_runner(Compute(dask_address=f"tcp://127.0.0.1:{free_port()}"))
