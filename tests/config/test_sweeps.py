"""Sweeps over any key, and the limits on what they unfold into."""

import numpy as np
import pytest
from conftest import ROOT

import lownls
from lownls.config import cases
from lownls.config.experiment import prepare
from lownls.config.values import StepRange

STUDY = {"initial": "sin(x) + 1/2", "points": 16, "schemes": "lie", "tau": [0.1, 0.05]}


def unfolded(sweep, **keys):
    document = {"studies": {"a": STUDY | keys | {"sweep": sweep}}}
    return prepare(document, [], ROOT, try_out=False).cases["a"]


def lie_error(dispersion, index, tau):
    """Return the error of the Lie splitting against Strang's with 1000 steps, in plain NumPy."""
    k, u0 = np.fft.fftfreq(16, 1 / 16), np.sin(lownls.Grid(16).x) + 0.5

    def linear(u, t):
        return np.fft.ifft(np.exp(-1j * t * dispersion * k**2) * np.fft.fft(u))

    def nonlinear(u, t):
        return np.exp(-1j * t * abs(u) ** 2) * u

    u = reference = u0
    for _ in range(round(1 / tau)):
        u = nonlinear(linear(u, tau), tau)
    for _ in range(1000):
        reference = linear(nonlinear(linear(reference, 5e-4), 1e-3), 5e-4)
    modes = np.fft.fft(u - reference) / 16
    return np.sqrt(2 * np.pi * np.sum((1 + abs(k)) ** (2 * index) * abs(modes) ** 2))


@pytest.mark.tolerates("step")
def test_each_swept_key_has_a_column_and_its_own_errors():
    sweep = {"equation.dispersion": [1, 0.1], "norm": [0, 1]}
    table = lownls.run_study(**STUDY, sweep=sweep, reference={"steps": 1000, "scheme": "strang"})
    assert len(table) == 8
    for _, row in table.iterrows():
        wanted = lie_error(row["equation.dispersion"], row["norm"], row["tau"])
        assert row["error"] == pytest.approx(wanted, rel=1e-3)
    assert table["study"].iloc[-1] == "study equation.dispersion=0.1 norm=1"


@pytest.mark.parametrize(
    "sweep",
    [
        {"theta": [2, 3], "mu": [1, -1]},
        {"equation.mu": [1, -1], "initial.theta": [2, 3]},
        {"initial": {"theta": [2, 3]}, "equation": {"mu": [1, -1]}},
    ],
)
def test_the_short_names_stay_in_cases_and_columns(sweep):
    last = unfolded(sweep, initial="rough", seed=[0, 7])[-1]
    assert last.name == "a theta=3 mu=-1 seed=7"
    assert last.labels.swept == {"theta": 3, "mu": -1}


@pytest.mark.parametrize(
    ("key", "values", "cells"),
    [
        ("initial.formula", ["sin(x) / 2", "cos(x)"], ["sin(x) / 2", "cos(x)"]),
        ("initial", [{"kind": "step", "width": 1}, "step"], ["kind:step,width:1", "step"]),
        ("equation.kind", ["power", "square"], ["power", "square"]),
        ("equation.potential", ["none", "cos(x)"], ["none", "cos(x)"]),
        ("dealias", [False, True], ["false", "true"]),
        ("length", ["1/2", 4], [0.5, 4]),
        ("norm.weight", ["max", "sum"], ["max", "sum"]),
        ("reference", ["self", "strang"], ["self", "strang"]),
        ("tau", [0.1, [0.2, 0.05]], [0.1, "0.2,0.05"]),
    ],
)
def test_a_swept_value_means_what_a_setting_means(key, values, cells):
    found = unfolded({key: values})
    assert [case.labels.swept for case in found] == [{key: cell} for cell in cells]
    for case, value in zip(found, values, strict=True):
        [alone] = prepare({"studies": {"a": STUDY}}, [{key: value}], ROOT, False).cases["a"]
        for part in ("problem_spec", "kind", "reference"):
            assert getattr(case, part) == getattr(alone, part)


def test_arrays_can_be_swept_in_python():
    u = np.ones(2048)
    other = u + (np.arange(2048) == 1000)  # NumPy prints both alike
    found = unfolded({"initial": [u, other]}, points=2048)
    assert [case.study.initial.values.max() for case in found] == [1, 2]


def test_a_required_key_may_stand_in_the_sweep_alone():
    sweep = {"initial": [{"kind": "step", "width": 1}, {"kind": "step", "amplitude": 2}]}
    found = unfolded(sweep, initial=None)
    assert [case.study.initial.width for case in found] == [1, None]


def test_files_of_one_name_are_told_apart_without_their_folders(tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "u.py").write_text("def initial(x):\n    return x\n")
    document = {"studies": {"a": STUDY | {"sweep": {"initial": ["a/u.py", "b/u.py"]}}}}
    found = prepare(document, [], tmp_path, try_out=False).cases["a"]
    assert [case.name for case in found] == ["a initial=u.py~1", "a initial=u.py~2"]
    assert found[1].study.initial.file == str(tmp_path / "b/u.py")


def test_a_sweep_over_points_says_that_it_draws_other_functions():
    with pytest.warns(UserWarning, match="each value of points draws another random function"):
        unfolded({"points": [16, 32]}, initial="noise")


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"thta": [1, 2]}, r"a\.sweep: unknown key 'thta'; did you mean 'theta'"),
        ({"dispersion": [1, 2]}, "it belongs under equation"),
        ({"equation.dispersoin": [1, 2]}, r"a\.sweep: .*did you mean 'dispersion'"),
        ({"initial.width": [1, 2]}, "'width' has no meaning for formula data"),
        ({"theta": [1, 2]}, "'theta' has no meaning for formula data"),
        ({"length": [1, -1]}, "with length = -1.*greater than 0"),
        ({"norm": []}, "norm has no values"),
        ({"norm": [0.5, "1/2"]}, "listed twice"),
        ({"boundary": ["neumann", "neumann"]}, "listed twice"),
        ({"mu": [1, 2], "equation.mu": [3]}, "swept twice"),
        ({"kind": ["work", "drift"]}, "the same for a whole study"),
        ({"tau.count": [3, 4]}, "part of a range"),
        ({"t_end.x": [3, 4]}, "t_end"),
        ([1, 2], "expected keys"),
    ],
)
def test_bad_sweeps(sweep, message):
    with pytest.raises(ValueError, match=message):
        unfolded(sweep)


HUGE = "9" * 400
MANY = list(range(1, 1001))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"seed": {"start": 1, "stop": 1000}, "tau": {"start": 1e-3, "stop": 1, "count": 99999}},
            "1e[+]08 rows.*LOWNLS_MAX_ROWS",
        ),
        *(
            ({"seed": MANY, "samples": 99999, "tau": 1e-5} | keys, "1e[+]08 rows")
            for keys in ({"kind": "drift"}, {"kind": "history"}, {"error_over_time": "max"})
        ),
        ({"seed": MANY, "kind": "spectrum", "points": 2**16}, "LOWNLS_MAX_ROWS"),
        ({"sweep": {"length": MANY, "equation.dispersion": MANY}}, "LOWNLS_MAX_CASES"),
        ({"sweep": {"mu": MANY, "t_end": MANY}}, "LOWNLS_MAX_CASES"),
        *(
            (keys, key)
            for count in (HUGE, int(HUGE), "9" * 5000)
            for key, keys in [
                ("tau.count", {"tau": {"start": 0.1, "stop": 1, "count": count}}),
                ("seed.stop", {"seed": {"start": 0, "stop": count}}),
                ("tau.resonant", {"tau": {"resonant": [count]}}),
                ("reference.steps", {"reference": {"steps": count}}),
                ("points", {"points": count}),
                ("t_end", {"t_end": count}),
            ]
        ),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_request_past_the_limits_is_refused_before_it_is_unfolded(keys, message, monkeypatch):
    monkeypatch.setattr(cases, "_cases", lambda *_: pytest.fail("a case was made"))
    with pytest.raises(ValueError, match=message) as refusal:
        prepare({"studies": {"a": STUDY | {"initial": "noise"} | keys}}, [], ROOT)
    assert len(str(refusal.value)) < 300


@pytest.mark.parametrize(
    "file",
    [
        {"studies": {"a": {"sweep": {"length": MANY}}}},
        {"studies": {f"s{n}": {} for n in MANY}},
        {
            "studies": {"a": {}},
            "variations": {f"v{n}": {"studies": ["a"], "set": {"length": n}} for n in MANY},
        },
    ],
)
def test_unfolding_stops_at_the_limit(file, monkeypatch):
    monkeypatch.setenv("LOWNLS_MAX_ROWS", "250")
    unfolded_ranges, values = [], StepRange.values
    monkeypatch.setattr(StepRange, "values", lambda r: unfolded_ranges.append(r) or values(r))
    steps = {"start": 0.01, "stop": 0.1, "count": 100}
    with pytest.raises(ValueError, match="at least 300 rows"):
        prepare(STUDY | {"tau": steps} | file, [], ROOT)
    assert len(unfolded_ranges) < 20


def test_samples_that_a_run_has_no_steps_for_do_not_count():
    keys = {"initial": "noise", "kind": "drift", "seed": MANY, "samples": 100_000}
    assert len(prepare({"studies": {"a": STUDY | keys}}, [], ROOT, False).cases["a"]) == 1000
