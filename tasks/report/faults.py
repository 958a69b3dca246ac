"""Keeps a fault in one part of the report from stopping the other parts, or the publication."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from textwrap import shorten
from typing import TypeVar

from polars.exceptions import PanicException

from tasks.lock import is_disk_full
from warehouse.database import interruptible

Made = TypeVar("Made")
# Every message starts with these words, which distinguish it from a problem with the input.
OPENING = "Feederlife failed to make"
LONGEST_ERROR = 150


@dataclass
class Faults:
    """Collects an error message for each part of the report that fails, so that the rest is still written."""

    messages: list[str] = field(default_factory=list)

    def attempt(self, part: str, make: Callable[[], Made], instead: Callable[[str], Made]) -> Made:
        """Returns `make()`. If that fails, it keeps a message about `part`, and returns `instead(message)`.

        A full disk or a request to stop is not the part's fault, so it still ends the run.
        """
        try:
            with interruptible():
                return make()
        except (Exception, PanicException) as error:
            if is_disk_full(error):
                raise
            place = traceback.extract_tb(error.__traceback__)[-1]
            cause = shorten(f"{type(error).__name__}: {error}", LONGEST_ERROR, placeholder=" …")
            message = (
                f"{OPENING} {part}. The published tables are not affected. Please report this error: "
                f"{cause} ({Path(place.filename).name}, line {place.lineno})."
            )
            self.messages.append(message)
            return instead(message)
