"""Errors meant for users. Each message names the place, the cause and the remedy."""


class FeederlifeError(Exception):
    """The command failed, and nothing was published."""

    exit_status = 1


class UsageError(FeederlifeError):
    """The call or the settings are wrong."""

    exit_status = 2


class RefusedFile(FeederlifeError):
    """One file cannot be read. A run goes on without it."""

    exit_status = 3
