"""The tutorial's commands work, and print what it says that they print."""

import re
import shlex
import subprocess

from tests.support.shared import ROOT


def test_the_tutorial(tmp_path, command):
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    steps = re.findall(
        r"```sh\n(.*?)```\s+```text\n(.*?)```", page := (ROOT / "docs" / "tutorial.md").read_text(), re.DOTALL
    )
    assert len(steps) == page.count("```sh") > 0
    for script, shown in steps:
        preparation, *calls = re.split(r"(?m)^feederlife ", script)
        subprocess.run(["bash", "-e", "-c", preparation], cwd=tmp_path, check=True)
        results = [command(*shlex.split(call), PWD=str(tmp_path), COLUMNS="120") for call in calls]
        assert [result.stderr for result in results if result.returncode] == []
        printed = " ".join("".join(result.stdout for result in results).split())
        assert [line for line in shown.splitlines() if " ".join(line.split()) not in printed] == []
    assert (tmp_path / "trial" / "results.xlsx").exists()
