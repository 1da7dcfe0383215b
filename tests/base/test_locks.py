"""Locks between processes."""

import pytest

from lownls.base import locks


def test_a_lock_that_its_holder_has_just_deleted_is_taken_anew(tmp_path, monkeypatch):
    path, flock = tmp_path / "lock", locks.fcntl.flock

    def after_the_last_holder(*arguments):
        monkeypatch.setattr(locks.fcntl, "flock", flock)
        path.unlink()
        flock(*arguments)

    monkeypatch.setattr(locks.fcntl, "flock", after_the_last_holder)
    with locks.claimed_without_trace(path), pytest.raises(BlockingIOError), locks.claimed(path):
        pass
    assert not path.exists()
