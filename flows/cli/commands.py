"""What each command does. Each imports only what it needs: Prefect alone takes seconds."""

import shutil
import sys
from argparse import Namespace
from contextlib import nullcontext, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from flows.cli.console import complain, say
from flows.server.launch import prefect_server
from schemas.errors import FeederlifeError, RefusedFile, UsageError

if TYPE_CHECKING:
    from schemas.project import Project
    from schemas.questions import Choice, Question

SHOWN_ROWS = 200
PARTIAL = 3


def _project(arguments: Namespace) -> "Project":
    from schemas.project import Project

    return Project.open(arguments.project or Path())


def _project_or_alert(arguments: Namespace) -> "Project":
    """Opens the project, and sends an alert if that fails. It is for commands that run with nobody watching."""
    from schemas.project import Project
    from schemas.secrets import without_secrets
    from tasks.notify import send_everywhere

    try:
        return _project(arguments)
    except UsageError as error:
        project, subject = Project.for_alerts(arguments.project or Path()), "the run could not start"
        text = without_secrets(f"{subject}: {error}", project.settings)
        for failure in send_everywhere(project, "feederlife.run.failed", subject, text, is_alert=True):
            complain(f"an alert was not sent: {failure}")
        raise


def _width() -> int:
    return shutil.get_terminal_size((120, 24)).columns


def _finish(problems: list[str]) -> int:
    for problem in problems:
        complain(problem)
    return PARTIAL if problems else 0


def _run(project: "Project", as_of: object = None) -> int:
    with prefect_server(project.server_home) as wait_until_ready:
        # The audit needs this library later. Importing it now uses the time spent waiting for the server to start.
        import great_expectations  # noqa: F401
        from prefect import tags

        from flows.alerts import alert_without_server, project_tag
        from flows.nightly import Incomplete, nightly
        from tasks.report.summary import published_summary

        try:
            wait_until_ready()
        except FeederlifeError as error:
            alert_without_server(project, "feederlife.run.failed", f"the run could not start: {error}")
            raise
        try:
            with tags(project_tag(project)):
                problems = nightly(str(project.root), as_of)  # type: ignore[call-overload]
        except Incomplete as incomplete:
            problems = incomplete.problems
    say(*published_summary(project))
    return _finish(problems)


def run(arguments: Namespace) -> int:
    return _run(_project_or_alert(arguments), arguments.as_of)


def demo(arguments: Namespace) -> int:
    from schemas.project import Project
    from tasks.commands.demo import file_a_year, write_demo
    from tasks.progress import logger

    logger.info("Writing a synthetic utility to %s", arguments.folder)
    write_demo(arguments.folder)
    file_a_year(arguments.folder)
    return _run(Project.open(arguments.folder))


def _ask(question: "Question") -> "Choice | None":
    from tasks.commands.describe import wrapped

    options = [f"  {number}. {choice.instruction}" for number, choice in enumerate(question.choices, 1)]
    say("", *wrapped(question.text), *options)
    while True:
        try:
            reply = input("Type a number, or Enter to decide later: ").strip()
        except EOFError:
            return None
        if not reply:
            return None
        if reply.isdecimal() and 1 <= int(reply) <= len(options):
            return question.choices[int(reply) - 1]


def init(arguments: Namespace) -> int:
    from schemas.project import LAYOUTS_FOLDER, SETTINGS_FILE
    from schemas.settings import Limits
    from tasks.commands.database_sample import database_settings, database_source, fetched
    from tasks.commands.describe import describe_briefly
    from tasks.commands.init import create_project, local_timezone

    folder, timezone = arguments.folder, arguments.timezone or local_timezone()
    database = database_settings(arguments.sample, arguments.query, arguments.password_env)
    given = arguments.sample and Path(arguments.sample)
    with fetched(database_source(database), Path(), Limits()) if database else nullcontext(given) as path:
        sample = create_project(
            folder, timezone, path, arguments.kind, _ask if _is_terminal() else lambda _: None, database
        )
    to_do = [] if arguments.timezone else [f"Check the time zone: {timezone} was taken from this machine."]
    if sample:
        kind = sample.reader.source.kind
        say(
            "Read the query's result. Each run fetches it again."
            if database
            else f"Read {given.name} as {kind}, and copied it to {folder / 'inbox' / kind}.",
            *describe_briefly(sample),
        )
        if sample.proposed:
            to_do.append(
                f"If anything above is wrong, correct it in {folder / LAYOUTS_FOLDER / sample.proposed[0]}.toml."
            )
        if sample.questions:
            to_do.append(f"Answer each QUESTION in {SETTINGS_FILE}, which lists the choices.")
        if sample.causes.height:
            to_do.append("Review the classes in causes.csv.")
    else:
        to_do.append(f"Put outage exports in {folder / 'inbox' / 'outages'}.")
    say(
        f"Wrote {folder / SETTINGS_FILE}. Next:",
        *(f"  - {step}" for step in to_do),
        f"  - feederlife run --project {folder}",
    )
    return 0


def check(arguments: Namespace) -> int:
    from schemas.project import SETTINGS_FILE
    from schemas.settings import Settings
    from tasks.commands.check import choose_source, preview
    from tasks.commands.database_sample import database_settings, database_source, fetched
    from tasks.commands.describe import as_json, describe, remarks
    from tasks.text import as_csv

    if arguments.csv and arguments.json:
        raise UsageError("--csv and --json both write to the output. Choose one.")
    project = _project(arguments) if arguments.project or Path(SETTINGS_FILE).exists() else None
    settings = project.settings if project else Settings(timezone="UTC")
    database = database_settings(arguments.file, arguments.query, arguments.password_env)
    file = Path(arguments.file) if arguments.file and not database else None
    source = choose_source(project, file or Path("the query"), arguments.kind, arguments.source)
    queried = database_source(database) if database else source
    if not (file or queried.query):
        raise UsageError(
            "there is nothing to check. Give a FILE, or name a source that has a query with --source."
        )
    where = (
        ""
        if project
        else f"in a project's {SETTINGS_FILE} (start one with `feederlife init DIR --from FILE`)"
    )
    root, shown = project.root if project else Path(), file or "The query's result"
    with nullcontext(file) if file else fetched(queried, root, settings.limits) as path:
        result = preview(path, source, settings, project, where)
    if arguments.json:
        say(as_json(result))
    elif not arguments.csv:
        how = f'with the settings of source "{source.name}"' if project else "with no project, so in UTC"
        say(f"{shown}: read as {source.kind}, {how}.", describe(result))
    if result.outcome.reason:
        raise RefusedFile(f"{shown} would be refused: {result.outcome.reason}")
    if arguments.csv:
        sys.stdout.write(
            as_csv(result.accepted.drop("class_rule", "cause_category", strict=False), raw=arguments.raw)
        )
        for remark in remarks(result):
            complain(remark)
    return 0


def sql(arguments: Namespace) -> int:
    import polars as pl

    from tasks.text import as_csv, as_table
    from warehouse.publication.query import user_query

    shown, total = [], 0
    for number, batch in enumerate(user_query(_project(arguments), arguments.query)):
        if arguments.csv:
            sys.stdout.write(as_csv(batch, header=number == 0, raw=arguments.raw))
        shown.append(batch.head(max(SHOWN_ROWS - total, 0)))
        total += batch.height
    if not arguments.csv:
        say(as_table(pl.concat(shown), width=_width(), is_vertical=arguments.vertical))
        if total > SHOWN_ROWS:
            say(f"({SHOWN_ROWS} of {total:,} rows; --csv prints them all)")
    return 0


def explain(arguments: Namespace) -> int:
    from tasks.report import stories
    from warehouse.publication.query import published_queries

    with published_queries(_project(arguments)) as queries:
        say(*stories.explain(queries, arguments.name, _width()))
    return 0


def export(arguments: Namespace) -> int:
    from tasks.report.workbook import write_workbook
    from warehouse.publication.query import published_queries

    project = _project(arguments)
    if arguments.file.exists() and arguments.file.resolve().is_relative_to(project.root / "inbox"):
        raise UsageError(f"{arguments.file} is in the inbox, and may hold corrections. Give a new name.")
    with published_queries(project) as queries:
        sheets = write_workbook(queries, project.settings.report.title, arguments.file)
    say(f"Wrote {arguments.file}: {'; '.join(sheets)}.")
    return 0


def _is_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty() and sys.stdout.isatty()


def _consent(open_points: list[str]) -> bool:
    if not open_points:
        say("The period has no held values, no estimates and no open questions.")
        return True
    say("Still open:", *(f"  - {point}" for point in open_points))
    with suppress(EOFError):
        return not _is_terminal() or input("Freeze it anyway? [y/N] ").strip().lower() in ("y", "yes")
    return False


def freeze(arguments: Namespace) -> int:
    from tasks.commands.freeze import freeze
    from tasks.lock import exclusive

    with exclusive(project := _project(arguments)):
        say(*freeze(project, arguments.period, arguments.return_name, datetime.now(UTC), _consent))
    return 0


def import_network(arguments: Namespace) -> int:
    from tasks.commands.import_network import ImportOptions, import_network

    options = ImportOptions(arguments.rates, arguments.feeder, arguments.switching_hours, arguments.prefix)
    say(*import_network(_project(arguments), arguments.file, options))
    return 0


def backfill(arguments: Namespace) -> int:
    project, first, last = _project(arguments), arguments.first, arguments.last or arguments.first
    if last < first:
        raise UsageError(f"LAST ({last}) is before FIRST ({first}). Swap them.")
    days = [first + timedelta(days=step) for step in range(0, (last - first).days + 1, arguments.every)]
    with prefect_server(project.server_home) as wait_until_ready:
        from flows.nightly import backfill as backfill_flow

        wait_until_ready()
        problems = backfill_flow(str(project.root), days)
    say(f"Recorded as-of days {days[0]} to {days[-1]} in result_history.")
    return _finish(problems)


def _as_loaded(project: "Project", name: str) -> str:
    """Converts a path that the user typed to the form in which the ledger stores it."""
    path = Path(name).parent.resolve() / Path(name).name
    return (path.relative_to(project.root) if path.is_relative_to(project.root) else path).as_posix()


def confirm(arguments: Namespace) -> int:
    from tasks.lock import exclusive
    from warehouse.database import working_database
    from warehouse.working.ledger import set_confirmed

    project = _project(arguments)
    with exclusive(project), working_database(project) as connection:
        name = set_confirmed(connection, arguments.file, _as_loaded(project, arguments.file))
    say(f"Confirmed the latest version of {name}. The next run publishes the change.")
    return 0


def withdraw(arguments: Namespace) -> int:
    from tasks.lock import exclusive
    from tasks.text import listed
    from warehouse.database import transaction, working_database
    from warehouse.working.ledger import set_withdrawn
    from warehouse.working.runs import forget_history

    project = _project(arguments)
    with exclusive(project), working_database(project) as connection, transaction(connection):
        files = set_withdrawn(
            connection, arguments.file, not arguments.undo, _as_loaded(project, arguments.file)
        )
        counted = files.filter(files["was_loaded"] & files["kind"].is_in(["outages", "feeders"]))[
            "first_seen_at"
        ]
        days = forget_history(connection, min(counted)) if len(counted) and not arguments.undo else []
    say(
        f"{'Restored' if arguments.undo else 'Withdrew'} {listed(files['source_file'])}. The next run "
        "publishes the change."
    )
    if days:
        say(
            "Figures that included the withdrawn data are removed from result_history. To calculate them "
            f"again, run: feederlife backfill {days[0]} {days[-1]}"
        )
    return 0


def status(arguments: Namespace) -> int:
    from tasks.commands.status import project_status

    lines, exit_status = project_status(_project(arguments), datetime.now(UTC))
    say(*lines)
    return exit_status


def serve(arguments: Namespace) -> int:
    from flows.server.serve import serve_project

    serve_project(_project_or_alert(arguments), arguments.host, arguments.port)
    return 0


def _send_test(project: "Project") -> int:
    from tasks.notify import send_everywhere

    if not (project.settings.notify.urls_env or project.settings.notify.webhook_url_env):
        raise UsageError(
            "there is nowhere to send the test message. Set notify.urls_env or notify.webhook_url_env."
        )
    text = "This is a test. Alerts will come this way."
    if failures := send_everywhere(project, "feederlife.test", "a test", text, is_alert=False):
        raise FeederlifeError(" ".join(failures))
    say("Sent a test message.")
    return 0


def notify(arguments: Namespace) -> int:
    import os

    project = _project(arguments)
    if arguments.test:
        return _send_test(project)
    if not (os.environ.get("PREFECT_API_URL") and project.settings.notify.webhook_url_env):
        raise UsageError(
            "notify needs PREFECT_API_URL in the environment, and notify.webhook_url_env in the settings. "
            "To send a test message, add --test."
        )
    with prefect_server(project.server_home) as wait_until_ready:
        from flows.alerts import install_automations, refuse_namesake

        wait_until_ready()
        refuse_namesake(project)
        install_automations(project)
    say(
        "The server will call the webhook when a run fails, a file is refused, a source goes "
        "stale or supply runs short."
    )
    return 0
