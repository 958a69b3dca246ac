"""Prefect events for what an operator must hear of, and the automations that pass them to a webhook."""

import hashlib
import os
import re
from datetime import timedelta
from pathlib import Path

from prefect import get_client
from prefect.blocks.webhook import Webhook
from prefect.events import emit_event
from prefect.events.actions import CallWebhook
from prefect.events.schemas.automations import AutomationCore, EventTrigger, Posture
from pydantic import SecretStr

from schemas.errors import UsageError
from schemas.names import unaccented
from schemas.project import Project

NIGHTLY_FLOW = "feederlife-nightly"
# Slack, Teams and Mattermost all show a field called text.
PAYLOAD = '{"event": {{ event.event | tojson }}, "text": {{ (%s) | tojson }}}'


def slug(project: Project | Path) -> str:
    root = project.root if isinstance(project, Project) else project
    name = unaccented(root.name).lower()
    plain = re.sub(r"[^a-z0-9]+", "-", name).strip("-")
    # Letters of other scripts are dropped, so something else must tell such names apart.
    is_whole = plain and not any(letter.isalnum() and not letter.isascii() for letter in name)
    return (
        plain
        if is_whole
        else f"{plain or 'project'}-{hashlib.sha256(os.fsencode(root.name)).hexdigest()[:8]}"
    )


def _resource(root: Path) -> dict[str, str]:
    return {"prefect.resource.id": f"feederlife.project.{slug(root)}"}


def alert(root: Path, name: str, message: str) -> None:
    emit_event(
        f"feederlife.{name}",
        _resource(root),
        payload={"message": f"Feederlife ({root.name}): {message}"[:4000]},
    )


def install_automations(project: Project) -> None:
    """Creates or updates them, so it can be run any number of times."""
    variable, name = project.settings.notify.webhook_url_env, f"feederlife-{slug(project)}"
    if not (variable and os.environ.get(variable)):
        raise UsageError(
            f"notify.webhook_url_env names {variable}, which is not set. Put the webhook's URL in it."
        )
    webhook = Webhook(url=SecretStr(os.environ[variable]), headers={"Content-Type": "application/json"})  # type: ignore[arg-type]
    block = webhook.save(name, overwrite=True)
    at_once = {"posture": Posture.Reactive, "threshold": 1, "within": timedelta(0)}
    # A run that is killed cannot send an event of its own, but Prefect notices.
    this_flow = {"prefect.resource.role": "flow", "prefect.resource.name": NIGHTLY_FLOW}
    triggers = {
        f"{name}-alerts": (
            {"expect": {"feederlife.*"}, "match": _resource(project.root)},
            "event.payload.message",
        ),
        f"{name}-crashes": (
            {"expect": {"prefect.flow-run.Crashed"}, "match_related": this_flow},
            "'Feederlife: run ' ~ event.resource.name ~ ' crashed.'",
        ),
    }
    with get_client(sync_client=True) as client:
        for title, (trigger, text) in triggers.items():
            action = CallWebhook(block_document_id=block, payload=PAYLOAD % text)  # type: ignore[arg-type]
            automation = AutomationCore(
                name=title, trigger=EventTrigger.model_validate(trigger | at_once), actions=[action]
            )
            existing = client.read_automations_by_name(title)
            if existing:
                client.update_automation(existing[0].id, automation)
            else:
                client.create_automation(automation)
