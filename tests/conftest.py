import os
import shutil
import time

import pytest
from hypothesis import HealthCheck, Phase, settings

from flows import tuning  # Also switches usage reports off, before any library is imported.
from tasks.commands.demo import file_a_year, write_demo
from tests.support.pipeline import published_once, run

pytest_plugins = ["tests.support.servers"]

# No project uses this zone, which is over 12 hours from UTC and not a whole number of hours. A time that is
# shown in the machine's zone is therefore wrong in every test. Subprocesses and the browser inherit it.
os.environ["TZ"] = "Pacific/Chatham"
time.tzset()

# As the command does.
tuning.collect_rarely()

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
def filed_demo(tmp_path_factory):
    """The demo with its frozen year, before its last night is run."""

    def make(root):
        write_demo(root)
        file_a_year(root)

    return published_once(tmp_path_factory, "filed-demo", make)


@pytest.fixture(scope="session")
def demo(tmp_path_factory, filed_demo):
    return published_once(tmp_path_factory, "demo", lambda root: run(shutil.copytree(filed_demo, root)))
