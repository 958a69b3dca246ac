"""`feederlife serve`: the server, its UI and the nightly schedule in one process tree."""

import ipaddress
import os
import re
import signal
from contextlib import suppress

from flows.cli.console import say
from flows.server.launch import prefect_server
from flows.server.password import PASSWORD_FILE, SERVER_VARIABLE
from schemas.errors import UsageError
from schemas.project import SETTINGS_FILE, Project


def _require_authentication(host: str) -> None:
    with suppress(ValueError):
        if host == "localhost" or ipaddress.ip_address(host).is_loopback:
            return
    if not os.environ.get(SERVER_VARIABLE):
        raise UsageError(
            f"on {host} the password would cross the network unencrypted, and whoever has it can run code on this "
            f"machine. Use an SSH tunnel, or put a TLS proxy in front and set {SERVER_VARIABLE}=user:password."
        )


def serve_project(project: Project, host: str, port: int) -> None:
    _require_authentication(host)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    is_own_password = not (os.environ.get("PREFECT_API_URL") or os.environ.get(SERVER_VARIABLE))
    is_shared_server = bool(os.environ.get("PREFECT_API_URL"))
    cron, timezone = project.settings.schedule.cron, project.settings.timezone
    with (
        suppress(KeyboardInterrupt),
        prefect_server(project.server_home, is_lasting=True, host=host, port=port) as wait_until_ready,
    ):
        from prefect import serve
        from prefect.schedules import Cron
        from prefect.types.entrypoint import EntrypointType

        from flows.alerts import install_automations, project_tag, refuse_namesake, slug
        from flows.nightly import nightly
        from flows.server.watch import forget_leaked_runs, watching

        try:
            schedule = Cron(cron, timezone=timezone)
        except ValueError:
            raise UsageError(
                f'{SETTINGS_FILE}: schedule.cron: "{cron}" is not a cron expression. '
                'For 02:00 daily write "0 2 * * *".'
            ) from None
        wait_until_ready()
        if is_shared_server:
            refuse_namesake(project)
        if project.settings.notify.webhook_url_env:
            install_automations(project)
        forget_leaked_runs(project)
        deployment = nightly.to_deployment(
            slug(project),
            schedule=schedule,
            parameters={"project": str(project.root)},
            tags=[project_tag(project)],
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        address = (
            re.sub(r"//[^/]*@", "//", os.environ["PREFECT_API_URL"]).removesuffix("/").removesuffix("/api")
        )
        say(
            f"Prefect UI: {address}",
            *[f"Its password is the line in {project.server_home / PASSWORD_FILE}"] * is_own_password,
            f'Runs at "{cron}" ({timezone}) as {nightly.name}/{slug(project)}. Stop with Ctrl-C.',
        )
        with watching(project):
            serve(deployment, limit=1, print_starting_message=False)  # type: ignore[arg-type]
    say("Stopped.")
