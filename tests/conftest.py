import os
import shutil

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, Phase, settings

from flows import tuning  # Also switches usage reports off, before any library is imported.
from tasks.project.demo import write_demo
from tests.support.pipeline import run

pytest_plugins = ["tests.support.servers"]

# As the command does.
tuning.tune_process()

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo project, published once for all the workers. Tests must not change it."""
    base = tmp_path_factory.getbasetemp()
    root = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "demo"
    with FileLock(root.with_suffix(".lock")):
        if not (root / "published" / "reliability.duckdb").exists():
            shutil.rmtree(root, ignore_errors=True)
            write_demo(root)
            run(root)
    return root
