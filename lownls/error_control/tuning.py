"""Forwards one name until its last importer takes it from `step_error`."""

from lownls.error_control.step_error import SELF_CHECKING as SELF_CHECKING
