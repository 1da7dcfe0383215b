"""How the reader asks, where a file can be read in several ways."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from lownls.base.errors import InputError


@dataclass(frozen=True)
class Reading:
    """One way to read a file: the answers that choose it, and what they mean.

    An answer of None stands for a value that only the user knows.
    """

    answers: dict[str, Any]
    meaning: str = ""

    @property
    def is_open(self) -> bool:
        return None in self.answers.values()

    def __str__(self) -> str:
        settings = " and ".join(_setting(key, value) for key, value in self.answers.items())
        return f"{settings} {self.meaning}".strip()


def _setting(key: str, value: Any) -> str:
    if value is None:
        return f"`{key}`"
    if isinstance(value, bool):
        value = "yes" if value else "no"
    elif isinstance(value, str) and value.isdecimal():  # in a study it would be a number
        value = f'"{value}"'
    return f"`{key}: {value}`"


class Question(InputError):
    """A doubt about a file. `read_field` tries each reading, and offers those that work."""

    def __init__(self, doubt: str, readings: Iterable[Reading]) -> None:
        super().__init__(doubt)
        self.readings = list(readings)
