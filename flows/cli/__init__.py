"""The `feederlife` command. Only argument parsing is imported here, so that --help answers at once."""

import argparse
import os
import re
import sys
from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from schemas.errors import FeederlifeError
from schemas.inputs import INPUTS

EXIT_STATUSES = """exit status:
  0  done
  1  failed; nothing was published
  2  wrong call or settings
  3  published, but without a file, a source or PostgreSQL
     (check: the file would be refused; status: something needs attention)"""


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a day. Write it like 2024-03-31") from None


def _between(low: int, high: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not (text.isdecimal() and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {low} to {high}")
        return int(text)

    return whole_number


def _hours(text: str) -> float:
    if not re.fullmatch(r"\d{1,4}(\.\d*)?|\.\d+", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of hours. Write it like 0.5")
    return float(text)


def command_line() -> argparse.ArgumentParser:
    style: dict[str, Any] = {"epilog": EXIT_STATUSES, "formatter_class": argparse.RawDescriptionHelpFormatter}
    parser = argparse.ArgumentParser(
        "feederlife", description="Turns a utility's outage logs into a reliability warehouse.", **style
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands")

    def command(name: str, meaning: str, *, uses_project: bool = True) -> argparse.ArgumentParser:
        each = commands.add_parser(
            name, help=meaning, description=f"{meaning[0].upper()}{meaning[1:]}.", **style
        )
        if uses_project:
            each.add_argument(
                "--project", type=Path, metavar="DIR", help="the project folder (default: the current one)"
            )
        return each

    def csv_options(each: argparse.ArgumentParser, meaning: str) -> None:
        each.add_argument("--csv", action="store_true", help=meaning)
        each.add_argument(
            "--raw",
            action="store_true",
            help="with --csv, put no apostrophe before text that looks like a formula",
        )

    def database_options(each: argparse.ArgumentParser) -> None:
        each.add_argument("--query", metavar="SQL", help="the SELECT to run, where FILE is a database's URL")
        each.add_argument(
            "--password-env", metavar="VARIABLE", help="the environment variable that holds its password"
        )

    demo = command(
        "demo",
        "write a synthetic utility, run the pipeline on it, and print the findings",
        uses_project=False,
    )
    demo.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("feederlife-demo"),
        metavar="DIR",
        help="default: %(default)s",
    )

    init = command("init", "make a project folder", uses_project=False)
    init.add_argument("folder", type=Path, metavar="DIR", help="the folder to make")
    init.add_argument(
        "--from",
        dest="sample",
        metavar="FILE",
        help="an export, or a database's URL, to propose the layout from",
    )
    database_options(init)
    init.add_argument("--kind", choices=list(INPUTS), help="what that file holds (default: inferred)")
    init.add_argument("--timezone", metavar="ZONE", help="such as Africa/Lagos (default: this machine's)")

    check = command("check", "show how a file would be read, classified and rejected; writes nothing")
    check.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="the export, or a database's URL; without a project it is read in UTC",
    )
    database_options(check)
    check.add_argument(
        "--kind", choices=list(INPUTS), help="what the file holds (default: its folder's kind, else inferred)"
    )
    check.add_argument(
        "--source",
        metavar="NAME",
        help="read it with this source's settings; with no FILE, run the source's query",
    )
    csv_options(check, "print only the accepted rows, in canonical columns")
    check.add_argument(
        "--json", action="store_true", help="print the columns, counts and questions as one object"
    )

    run = command("run", "load new exports, analyse, audit and publish, once")
    run.add_argument(
        "--as-of", type=_day, metavar="DATE", help="the window's last day (default: that of the last outage)"
    )

    serve = command("serve", "start the Prefect server and UI, and run the pipeline on its schedule")
    serve.add_argument(
        "--port", type=_between(1, 65535), default=4200, metavar="N", help="default: %(default)s"
    )
    serve.add_argument(
        "--host",
        default="127.0.0.1",
        help="the address to listen on; any but a loopback address needs PREFECT_SERVER_API_AUTH_STRING",
    )

    command("status", "say how the last run ended, how old the data are, and what needs attention")

    query = command("sql", "query the published warehouse, read-only")
    query.add_argument(
        "query", metavar="QUERY", help='such as "from maintenance_worklist order by rank limit 10"'
    )
    csv_options(query, "print every row as CSV")
    query.add_argument(
        "--vertical",
        action="store_true",
        help="print each column on its own line (the default for rows that are too wide)",
    )

    explain = command("explain", "show the figures and history of one feeder, asset, event or outage")
    explain.add_argument(
        "name",
        metavar="NAME",
        help="the feeder's name, the asset's or the event's id, or the outage's id or key",
    )

    export = command("export", "write the main results, and the outages to review, as a workbook")
    export.add_argument("file", type=Path, metavar="FILE.xlsx", help="the workbook to write or replace")

    freeze = command("freeze", "keep a period as it is published, and write the evidence for an auditor")
    freeze.add_argument(
        "period",
        metavar="PERIOD",
        help="such as 2024 or 2024-03; for a return's year, give the calendar year in which it starts",
    )
    freeze.add_argument(
        "--return",
        dest="return_name",
        metavar="NAME",
        help="one of [[returns]] (default: the IEEE 1366 indices)",
    )

    network = command("import-network", "write an OpenDSS circuit into the inbox, as sections and nodes")
    network.add_argument(
        "file",
        type=Path,
        metavar="FILE.dss",
        help="the circuit's master file, which OpenDSS runs as a script",
    )
    network.add_argument(
        "--rates",
        choices=["log", "model"],
        help='the failure rate of sections that state none: "log" takes it from the outage log, and "model" '
        "uses OpenDSS's default, as RelCalc does (default: log, if the project has one)",
    )
    network.add_argument(
        "--feeder",
        metavar="NAME",
        help="the feeder's name in the log (default: the name of its energy meter)",
    )
    network.add_argument(
        "--switching-hours",
        type=_hours,
        metavar="HOURS",
        help="time to isolate a fault or close a tie (default: no switching)",
    )
    network.add_argument(
        "--prefix", default="", metavar="TEXT", help="text to put before every name, to keep circuits apart"
    )

    backfill = command(
        "backfill", "add past as-of days to result_history, leaving the other tables as they are"
    )
    backfill.add_argument("first", type=_day, metavar="FIRST", help="the first as-of day")
    backfill.add_argument("last", type=_day, nargs="?", metavar="LAST", help="the last one (default: FIRST)")
    backfill.add_argument(
        "--every", type=_between(1, 3660), default=1, metavar="DAYS", help="days between them (default: 1)"
    )

    withdraw = command("withdraw", "take a file that was loaded by mistake out of the next publication")
    withdraw.add_argument(
        "file",
        metavar="FILE",
        help="the file's name, path or file_id, as in source_files; or a source's name",
    )
    withdraw.add_argument("--undo", action="store_true", help="use a withdrawn file again")

    confirm = command(
        "confirm", "accept a file that has far fewer rows than its last version, from the next run on"
    )
    confirm.add_argument("file", metavar="FILE", help="the file's name, path or file_id, as in source_files")

    notify = command(
        "notify", "test the alerts, or make the server at PREFECT_API_URL call your webhook for crashes too"
    )
    notify.add_argument("--test", action="store_true", help="only send a test message to wherever alerts go")
    return parser


def _restart_in_utf8() -> None:
    """Restarts Python in UTF-8 mode if needed, because DuckDB and Polars treat paths as UTF-8 in every locale."""
    if os.name == "posix" and sys.getfilesystemencoding() != "utf-8" and os.environ.get("PYTHONUTF8") != "1":
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], os.environ | {"PYTHONUTF8": "1"})


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        _restart_in_utf8()
    parser = command_line()
    arguments = parser.parse_args(argv)
    if arguments.version:
        from importlib.metadata import version

        print("feederlife", version("feederlife"))
        return 0
    if not arguments.command:
        parser.print_help(sys.stderr)
        return 2
    from flows import tuning
    from flows.cli import commands, console

    tuning.collect_rarely()
    try:
        with console.quiet_libraries():
            return getattr(commands, arguments.command.replace("-", "_"))(arguments)
    except FeederlifeError as error:
        console.complain(str(error))
        return error.exit_status
    except KeyboardInterrupt:
        console.complain("interrupted. Nothing was lost; run it again when you like.")
        return 130
    except BrokenPipeError:
        # The program that reads our output, such as `head`, has closed the pipe. That is not an error.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        console.complain(console.explain_unexpected(error))
        return 1
