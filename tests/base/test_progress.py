"""Progress on a terminal and in a log."""

import io
from contextlib import redirect_stderr

from projects import wait_until

from lownls.base.progress import progress


def test_progress_is_a_bar_on_a_terminal_and_plain_lines_in_a_log(monkeypatch):
    monkeypatch.setenv("LOWNLS_PROGRESS_SECONDS", "0")
    for is_terminal, expected in ((False, "lownls: 3 of 4 jobs done; figure one\n"), (True, "3/4")):
        stream = io.StringIO()
        stream.isatty = lambda answer=is_terminal: answer
        with redirect_stderr(stream), progress("job") as show:
            wait_until(lambda s=stream, e=expected: show(3, 4, "figure one") or e in s.getvalue())
        assert ("\r" in stream.getvalue()) == is_terminal
