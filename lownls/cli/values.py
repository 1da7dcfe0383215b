"""Converters for the values of options, whose errors argparse reports."""

import argparse
from collections.abc import Callable
from typing import Any

from lownls.base.errors import InputError, whole
from lownls.space.formula import integer, number


def typed(convert: Callable[[str], Any]) -> Callable[[str], Any]:
    """Wrap a converter so that argparse reports its InputError as a bad value of the option."""

    def checked(text: str) -> Any:
        try:
            return convert(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return checked


as_number = typed(number)
as_numbers = typed(
    lambda text: tuple(map(number, text.strip("[]").split(","))) if "," in text else number(text)
)
as_count = typed(lambda text: whole("the value", integer(text), 1))
