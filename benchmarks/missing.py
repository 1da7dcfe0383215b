"""Peers that are not installed are skipped by name."""

from importlib import import_module
from typing import Any


class Missing(Exception):
    """A peer is not installed. The argument is its name."""


def peer_module(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise Missing(name.partition(".")[0]) from None
