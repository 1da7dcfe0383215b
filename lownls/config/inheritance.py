"""What a new experiment takes over from the files that it includes.

Their titles, findings and claims were written for their own values, and need not be true of it.
"""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from lownls.base.errors import InputError
from lownls.config.claim_schema import SUBJECT_KEYS, Claim
from lownls.config.comparison import study_changes
from lownls.config.merging import without
from lownls.config.study_file import unchecked_studies
from lownls.config.values import validated


def without_findings(document: Mapping[str, Any]) -> dict[str, Any]:
    """Return an included document without the prose that tells what a run of it finds."""
    kept = without(document, ["title", "introduction"])
    for part, prose in (("claims", "explanation"), ("variations", "description")):
        if isinstance(kept.get(part), dict):
            kept[part] = {
                name: without(keys, [prose]) if isinstance(keys, dict) else keys
                for name, keys in kept[part].items()
            }
    return kept


def without_outdated_claims(document: dict[str, Any], base: Mapping[str, Any]) -> dict[str, Any]:
    """Return a document without those claims of `base` whose data or nonlinearity it changes."""
    claims, inherited = document.get("claims"), base.get("claims")
    if not (isinstance(claims, dict) and isinstance(inherited, dict)):
        return document
    then, now = unchecked_studies(base, []), unchecked_studies(document, [])
    altered = set()
    for name in then.keys() & now.keys():
        with suppress(InputError):  # an included study may be incomplete
            changes = study_changes(name, then[name].checked(), now[name].checked())
            if any(change.key in SUBJECT_KEYS for change in changes):
                altered.add(name)
    outdated = []
    for name in (name for name in inherited if name in claims):
        with suppress(InputError):  # it is refused later, with its place in the file
            old, new = validated(Claim, inherited[name]), validated(Claim, claims[name])
            if old.says == new.says and altered & dict(new.curves).keys():
                outdated.append(name)
    if not outdated:
        return document
    warnings.warn(
        "these included claims are about other data or another nonlinearity, and are left out: "
        f"{', '.join(outdated)}; to judge one, give it a new `says`",
        stacklevel=1,
    )
    return document | {"claims": without(claims, outdated)}
