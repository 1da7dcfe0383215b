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
    page = (tmp_path / "results/report.html").read_text()
    assert "the highest modes fill up" in page
    assert "Results without a figure" not in page

    # The results stay when the study is renamed, and the note follows the name.
    (tmp_path / "study.yaml").write_text(STUDIES.replace("coarse", "other"))
    assert cli("run", tmp_path / "study.yaml", "--out", tmp_path)[0] == 0
    notes = json.loads((tmp_path / "results/manifest.json").read_text())["notes"]
    assert notes == [note.replace("coarse", "other", 1)]


def test_an_ensemble_gets_one_warning_that_counts_its_seeds():
    keys = {"kind": "drift", "initial": {"kind": "rough", "theta": 1}, "equation": {"mu": 20}}
    keys |= {"points": 16, "schemes": "strang", "tau": 0.05}

    def messages(seed):
        with warnings.catch_warnings(record=True, action="always") as caught:
            lownls.run_study(**keys, seed=seed)
        return [str(warning.message) for warning in caught]

    alone = [seed for seed in range(24) if messages(seed)]
    (message,) = messages(list(range(24)))
    assert 1 < len(alone) < 24
    assert f"on {len(alone)} of 24 seeds, such as seed {alone[0]} with tau = 0.05" in message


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
    assert note.startswith("study: for strang with tau = 0.007, the solution reaches the edge")
