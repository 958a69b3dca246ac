"""Imports the libraries once, then runs each command that it is sent in a forked process of its own."""

import importlib
import json
import os
import signal
import sys
from contextlib import suppress

from flows import cli
from flows.cli.console import quiet_libraries


def kill_after(stage):
    """Once the named function has returned, the process is killed outright."""
    module, name = importlib.import_module(stage.split()[0]), stage.split()[1]
    original = getattr(module, name)

    def fatal(*args, **kwargs):
        original(*args, **kwargs)
        os.kill(os.getpid(), signal.SIGKILL)

    setattr(module, name, fatal)


def child(arguments, variables, output, errors, stage):
    os.environ.update(variables)
    os.chdir(variables.get("PWD", "."))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(output, os.O_WRONLY), 1)
    os.dup2(os.open(errors, os.O_WRONLY), 2)
    if stage:
        kill_after(stage)
    status = cli.main(arguments)
    sys.stdout.flush()
    os._exit(status)


if __name__ == "__main__":
    with quiet_libraries():
        for library in ("great_expectations", "pandera.polars", "flows.nightly"):
            importlib.import_module(library)
    with suppress(KeyboardInterrupt):
        for request in sys.stdin:
            if not os.fork():
                child(*json.loads(request))
            print(os.waitstatus_to_exitcode(os.wait()[1]), flush=True)
