"""A run resumes only from an intact checkpoint of the very same problem, and says so."""

import numpy as np
import pytest

from lownls import Grid, PowerNLS, solve
from lownls.config.user_code import UserFile

# The pulse lies between any two of 101 even times, and the steps do meet it.
POTENTIAL = "def potential(x, t):\n    return {height} * np.cos(x) * (abs(t - 0.105) < 0.002)\n"


@pytest.fixture(autouse=True)
def checkpoint_after_every_chunk(monkeypatch):
    monkeypatch.setenv("LOWNLS_CHECKPOINT_SECONDS", "0")


def run(potential, folder):
    equation = PowerNLS(potential=potential)
    return solve(equation, np.ones(16), "strang", 1, 0.01, checkpoints=folder, check=False).u


def from_file(folder):
    return UserFile(str(folder / "v.py")).function("potential", "V(x, t)")


@pytest.mark.parametrize("edited", ["v.py", "helper.py", "height.txt"])
def test_an_edit_of_a_potentials_files_starts_the_run_again(edited, tmp_path, capsys):
    height = "1 * helper.height * read"
    (tmp_path / "helper.py").write_text("height = 1\n")
    (tmp_path / "height.txt").write_text("1\n")
    (tmp_path / "v.py").write_text(
        "import helper\nimport numpy as np\n"
        f"read = np.loadtxt({str(tmp_path / 'height.txt')!r})\n{POTENTIAL.format(height=height)}"
    )
    first = run(from_file(tmp_path), tmp_path / "checkpoints")
    assert "resuming" not in capsys.readouterr().err
    assert np.array_equal(run(from_file(tmp_path), tmp_path / "checkpoints"), first)
    assert capsys.readouterr().err.count("resuming at t = 1") == 1

    text = (tmp_path / edited).read_text()
    (tmp_path / edited).write_text(text.replace("1\n", "50\n").replace("return 1", "return 50"))
    second = run(from_file(tmp_path), tmp_path / "checkpoints")
    assert "resuming" not in capsys.readouterr().err
    assert np.array_equal(second, run(from_file(tmp_path), None))
    assert abs(second - first).max() > 0.1


def test_a_function_without_a_file_is_known_by_its_code(tmp_path):
    results = []
    for height in (1, 50):
        exec(POTENTIAL.format(height=height), names := {"np": np})
        results.append(run(names["potential"], tmp_path))
    assert abs(results[1] - results[0]).max() > 0.1


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:600] + bytes([content[600] ^ 1]) + content[601:],
    ],
)
def test_a_damaged_checkpoint_is_dropped_with_a_line(damage, tmp_path, capsys):
    potential = np.cos(Grid(16).x)
    first = run(potential, tmp_path)
    (path,) = tmp_path.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert np.array_equal(run(potential, tmp_path), first)
    (line,) = capsys.readouterr().err.splitlines()
    assert "damaged" in line and path.name in line
