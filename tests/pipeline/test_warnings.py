"""A study warns about the finest run of each curve."""

import json
import warnings

import pytest

import lownls

STUDIES = """
equation: {mu: -2}
length: 60
schemes: strang
tau: [0.1, 0.002]
reference: {scheme: strang, steps: 2003}
studies:
  coarse: {initial: 2*sech(x), points: 128}
  sound: {initial: sech(x), points: 256}
"""


def test_the_report_has_the_note_of_the_inaccurate_study_alone(cli, tmp_path):
    (tmp_path / "study.yaml").write_text(STUDIES)
    assert cli("run", tmp_path / "study.yaml", "--out", tmp_path)[0] == 0
    (note,) = json.loads((tmp_path / "results/manifest.json").read_text())["notes"]
    assert "coarse" in note
    assert "with tau = 0.002, the highest modes fill up" in note
    assert "the highest modes fill up" in (tmp_path / "results/report.html").read_text()


@pytest.mark.parametrize(
    "keys",
    [
        {"kind": "history", "points": 64, "tau": [0.3, 0.007], "samples": 3},
        {"kind": "drift", "points": 64, "tau": [0.3, 0.007], "samples": 3},
        {"kind": "spectrum", "points": 64, "tau": [0.3, 0.007]},
        {"kind": "space", "grids": [16, 64], "tau": 0.007},
    ],
    ids=lambda keys: keys["kind"],
)
def test_each_kind_of_study_checks_its_finest_run(keys):
    with warnings.catch_warnings(record=True, action="always") as caught:
        lownls.run_study(initial="exp(-x^2)", length=12, t_end=2, schemes="strang", **keys)
    (note,) = {str(warning.message) for warning in caught}
    assert note.startswith("with tau = 0.007, the solution reaches the edge")
