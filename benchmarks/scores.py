"""Print how `solve` does on each problem of a set.

python -m benchmarks.scores known|unseen|driven [PART OF A NAME]...
"""

import statistics
import sys

from benchmarks.driven import driven_cases
from benchmarks.known import known_cases
from benchmarks.scoring import score
from benchmarks.unseen import unseen_cases

SETS = {"known": known_cases, "unseen": unseen_cases, "driven": driven_cases}


def main(name: str = "", *parts: str) -> None:
    if name not in SETS:
        sys.exit(__doc__)
    cases = [case for case in SETS[name]() if not parts or any(p in case.name for p in parts)]
    if not cases:
        sys.exit(f"no name of a {name} problem holds {' or '.join(parts)}")
    print(f"{'problem':<38}{'error/tol':>10}{'steps':>9}{'seconds':>9}")
    scores = []
    for case in cases:
        scores.append(found := score(case))
        said = " ".join(found.messages)[:100]
        print(
            f"{case.name:<38}{found.ratio:10.3g}{found.steps:9}{found.seconds:9.3f}  {said}",
            flush=True,
        )
    solved = [found for found in scores if not found.is_refused]
    print(
        f"Of {len(scores)}: {len(scores) - len(solved)} refused;",
        f"{sum(s.ratio > 2 and not s.is_warned for s in solved)} silent above twice the tolerance;",
        f"{sum(s.is_warned for s in solved)} warned,",
        f"{sum(s.is_warned and s.ratio <= 1 for s in solved)} of them within the tolerance.",
    )
    if solved:
        steps = statistics.geometric_mean(found.steps for found in solved)
        seconds = statistics.geometric_mean(found.seconds for found in solved)
        print(f"Geometric means of the solved: {steps:.0f} steps, {seconds:.3g} s.")


if __name__ == "__main__":
    main(*sys.argv[1:])
