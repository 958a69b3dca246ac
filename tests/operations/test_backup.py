"""The manual's commands for backup and restore, exactly as it gives them."""

import re
import subprocess

import pytest

from tests.support.pipeline import (
    RESULTS,
    assert_same_tables,
    make_project,
    outage_source,
    publish_tables,
    query,
)
from tests.support.record import HEAD, REGISTER, correct, steady
from tests.support.servers import environment
from tests.support.shared import ROOT

SECTION = (ROOT / "docs" / "operations.md").read_text("utf-8").partition("## Backup and restore")[2]
BACK_UP, RESTORE = re.findall(r"```sh\n(.*?)```", SECTION, re.DOTALL)


def shell(command, folder, home):
    return subprocess.run(
        ["sh", "-c", command], cwd=folder, env=environment(HOME=str(home)), capture_output=True, text=True
    )


def change_count(root, outage_id, customers):
    correct(root, {"action": "change", "outage_id": outage_id, "new_customers_interrupted": customers})


def corrected_counts(root):
    return dict(query(root, "select outage_id, customers_interrupted from outages where is_corrected").rows())


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A published project with one correction."""
    root = make_project(
        tmp_path_factory.mktemp("backup") / "project",
        outage_source('url = "inbox/outages"'),
        outages=HEAD + steady(10),
        feeders=REGISTER,
    )
    change_count(root, "S1", 11)
    publish_tables(root)
    return root


@pytest.fixture
def restored(original, tmp_path):
    (root := tmp_path / "restored").mkdir()
    shell(BACK_UP, original, tmp_path).check_returncode()
    shell(RESTORE, root, tmp_path).check_returncode()
    return root


def test_the_backup_command_succeeds(original, tmp_path):
    result = shell(BACK_UP, original, tmp_path)
    assert (result.returncode, result.stderr) == (0, "")


def test_a_restored_project_publishes_the_same_tables(original, restored):
    assert publish_tables(restored) == []
    # Its notes now say that the corrections stay in force, although their file is not in the inbox.
    assert_same_tables(original, restored, [name for name in RESULTS if name != "source_files"])


def test_corrections_from_before_and_after_a_restore_are_both_in_force(restored):
    publish_tables(restored)
    # The inbox is not in the backup, so this file has the name of the first and lacks its row.
    change_count(restored, "S2", 22)
    publish_tables(restored)
    assert corrected_counts(restored) == {"S1": 11, "S2": 22}
