"""Errors meant for users. Each message names the place, the cause and the remedy."""


class FeederlifeError(Exception):
    """The command failed, and nothing was published."""

    exit_status = 1


class Defect(RuntimeError):
    """One part of the program broke its own declaration. Users are asked to report it."""


class UsageError(FeederlifeError):
    """The call or the settings are wrong."""

    exit_status = 2


class RefusedFile(FeederlifeError):
    """One file cannot be read. A run goes on without it."""

    exit_status = 3


class Undecided(RefusedFile):
    """The file uses a convention that its layout does not give yet. `setting` is that convention's key."""

    def __init__(self, problem: str, setting: str, choices: tuple[str, ...], where: str) -> None:
        options = " or ".join(f'"{choice}"' for choice in choices)
        super().__init__(f"{problem}. Set {setting} = {options} {where}.")
        self.problem, self.setting, self.choices = problem, setting, choices
