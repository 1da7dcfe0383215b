"""Study files as people type them, and every error before any computing."""

import pytest
from conftest import ROOT

from lownls.config.cases import cases_of
from lownls.config.experiment import prepare
from lownls.pipeline.request import Request

STUDY = """
seed: 010
studies:
  mine:
    equation: {kind: Power, mu: -1e-3, p: 1}
    initial: {kind: rough, theta: 3/2}
    points: 2^5
    length: 2*pi
    schemes: [LRI, Strang]
    tau: [1e-1, 1/512]
"""
LAUGHS = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))


@pytest.fixture
def load(tmp_path):
    def loaded(text=STUDY, *settings, encoding="utf-8"):
        (tmp_path / "study.yaml").write_text(text, encoding=encoding)
        return prepare(tmp_path / "study.yaml", settings, tmp_path, try_out=False).config

    return loaded


@pytest.mark.filterwarnings("ignore:.*not UTF-8")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_numbers_and_names_as_typed(load, encoding):
    study = load(encoding=encoding).studies["mine"]
    assert (study.seed, study.points, study.equation.mu, study.tau) == (
        [10],
        [32],
        [-0.001],
        [1 / 512, 0.1],
    )
    assert [scheme.name for scheme in study.schemes] == ["lri", "strang"]


@pytest.mark.parametrize(
    ("text", "taus"),
    [
        ("{start: 0.1, stop: 0.3, step: 0.1}", [0.1, 0.2, 0.3]),
        ("{start: 2^-2, stop: 2^-4}", [1 / 16, 1 / 8, 1 / 4]),
        ("{start: 1e-3, stop: 0.1, count: 3}", [0.001, 0.01, 0.1]),
        ("{start: 0.1, stop: 1e-3, factor: 10}", [0.001, 0.01, 0.1]),
    ],
)
def test_step_ranges(load, text, taus):
    assert load(STUDY, f"tau={text}").studies["mine"].tau == taus


def test_settings_beat_studies_and_studies_beat_defaults(load):
    text = "points: 64\n" + STUDY + "    sweep: {mu: [1, 2]}\n"
    assert load(text).studies["mine"].points == [32]
    study = load(text, "points=16", "equation.mu=3", "studies.mine.t_end=2").studies["mine"]
    assert (study.points, study.t_end, study.equation.p) == ([16], 2, [1])
    assert [case.labels.mu for case in cases_of("mine", study)] == [3]


def test_a_setting_for_one_study_ends_its_sweep(load):
    study = load(STUDY + "    sweep: {mu: [1, 2]}\n", "studies.mine.equation.mu=5").studies["mine"]
    assert [case.labels.mu for case in cases_of("mine", study)] == [5]


def test_a_range_of_seeds_has_both_ends(load):
    assert load(STUDY, "seed={start: 3, stop: 6}").studies["mine"].seed == [3, 4, 5, 6]
    assert load(STUDY, "sweep.seed={start: 2, stop: 2}").studies["mine"].sweep.seed == [2]


def test_short_forms_keep_the_defaults(load):
    study = load("reference: {budget: 9999}\n" + STUDY + "    reference: self\n").studies["mine"]
    assert (study.reference.scheme, study.reference.budget) == ("self", 9999)


def test_changing_part_of_an_equation_keeps_the_rest(load):
    text = STUDY.replace("kind: Power, ", "")
    assert load(text, "equation.p=2").studies["mine"].equation.mu == [-0.001]
    square = load(text, "equation=square").studies["mine"].equation
    assert (square.kind, square.mu, square.p) == ("square", [-0.001], None)


def test_sweeps_unfold(load):
    cases = cases_of(
        "mine",
        load(STUDY + "    sweep: {theta: [2, 3], points: [16, [8, 8]], seed: [1, 2]}\n").studies[
            "mine"
        ],
    )
    assert len(cases) == 8
    assert (cases[-1].labels.study, cases[-1].problem_spec.initial.profile.seed) == (
        "mine theta=3 points=8x8",
        2,
    )


def test_readings_change_data_and_steps(load):
    def case(*settings):
        return cases_of("mine", load(STUDY, "tau=[0.25, 0.3]", *settings).studies["mine"])[0]

    assert case("last_step=skip").kind.taus == [0.25]
    assert case("last_step=equalise").kind.taus == [0.25, 1 / 3]
    assert case("true_regularity=yes", "points=[8, 8]").problem_spec.initial.profile.theta == 2.5


@pytest.mark.parametrize(
    ("old", "new", "settings", "message"),
    [
        ("points", "pionts", [], "unknown key 'pionts'; did you mean 'points'"),
        ("seed", "sede", [], "did you mean 'seed'"),
        ("length: 2*pi", "mu: 2", [], "belongs under equation"),
        ("length: 2*pi", "points: 8", [], "line 8: the key 'points' repeats line 7"),
        ("LRI", "lir", [], "did you mean 'lri'"),
        ("LRI", "strang", [], "twice"),
        ("Power", "pwer", [], "did you mean 'power'"),
        ("1e-1", "0", [], "tau: the value should be greater than 0"),
        ("1e-1", "2", [], "longer than t_end"),
        ("1e-1", "1e-11", [], "LOWNLS_MAX_STEPS"),
        ("2^5", "2^40", [], "LOWNLS_MAX_MEMORY_GB"),
        ("2^5", "1/3", [], "not a whole number"),
        ("mine", "../up", [], "cannot be a name"),
        ("mine", "$(touch x)", [], "cannot be a name"),
        ("mine", "=1+1", [], "cannot be a name"),
        ("[LRI, Strang]", "[LRI", [], "line"),
        (", theta: 3/2", "", [], "need theta"),
        ("kind: rough, theta: 3/2", "kind: file, path: no.csv", [], "cannot read .*no.csv"),
        ("kind: rough, theta: 3/2", "kind: formula, formula: 1/x", [], "NaN or infinite"),
        ("LRI", "absent.py", [], "cannot read .*absent.py"),
        ("seed: 010", "version: 2", [], "upgrade lownls"),
        ("seed: 010", "seed: &a [*a]", [], "line 2: an alias refers to the very entry"),
        ("seed: 010", LAUGHS, [], "expands to [0-9,]+ values, and at most 110,000"),
        ("", "", [f"seed={[*range(1000)]}", f"equation.mu={[*range(1000)]}"], "LOWNLS_MAX_CASES"),
        ("1e-1", "0.1, " * 300_000, [], "about 300,0.. values"),
        ("    points", "\tpoints", [], "line 7 is indented with a tab"),
        ("", "", ["length=[1, 2]"], "length has 2 entries for 1 axes"),
        ("", "", ["sed=3"], "command line.*did you mean 'seed'"),
        ("", "", ["seed=3", "seed=4"], "set twice"),
        ("", "", ["seed"], "write key=value"),
        ("", "", ["studies.min.norm=1"], "did you mean 'mine'"),
        ("", "", ["schemes=lri-two-step", "equation.p=2"], "needs: cubic.*p = 2"),
        ("", "", ["reference.steps=100"], "too few"),
        ("", "", ["styles.lri.colour=reed"], "unknown colour"),
        ("", "", ["kind=drfit"], "did you mean 'drift'"),
        ("010", "{start: 3, stop: 1}", [], "seed: stop is 1, below the start 3"),
        ("010", "{start: 0, stop: 1e9}", [], "at most 100000"),
        ("010", "{start: 0}", [], "seed.stop: this key is missing"),
        ("", "", ["figure=2"], "no figure '2'; the figures are: mine"),
        ("", "", ["figures.f={studies: mine, ylim: [0, 1]}"], "ylim: the axis is logarithmic"),
        ("", "", ["figures.f={studies: mine, xlim: [1, 0.1]}"], "give the lower limit first"),
        ("", "", ["figures.f={studies: mine, size: [85, 60]}"], "figures.f.size"),
        ("", "", ["figures.f={studies: mine, formats: sgv}"], "did you mean 'svg'"),
        ("", "", ["math=true", r"styles.lri.label=$\lri$"], r"mathematics in .*Unknown symbol"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_errors_come_first(old, new, settings, message, tmp_path, cli):
    import re

    (tmp_path / "study.yaml").write_text(STUDY.replace(old, new))
    options = [part for setting in settings for part in ("--set", setting)]
    status, printed = cli("run", tmp_path / "study.yaml", "--out", tmp_path / "out", *options)
    assert (status, printed.count("\n")) == (2, 1)
    assert re.search(message, printed), printed
    assert not (tmp_path / "out").exists()


def test_the_paper_is_planned_at_full_size(tmp_path):
    config = prepare(ROOT / "config/config.yaml", (), ROOT, try_out=False).config
    printed = [study for name, study in config.studies.items() if "+" not in name]
    assert {(s.points[0], len(s.tau), len(s.schemes)) for s in printed} == {(2048, 512, 4)}
    assert (len(printed), sum(len(f.studies) for f in config.figures.values())) == (16, 18)

    def curves(*settings):
        jobs = Request(ROOT, settings=settings).plan("", tmp_path).jobs
        return {job.key for job in jobs if job.rule == "curve"}

    other_seed = curves("seed=3")
    assert (len(curves()), len(other_seed)) == (64 + 32, 64)  # the mean is kept in eight studies
    assert len(other_seed - curves()) == 40  # smooth data have no seed


@pytest.mark.parametrize("name", ["audit", "compare", "field"])
def test_the_other_targets_are_valid(name, tmp_path):
    assert "results/report.html" in Request(ROOT).plan(name, tmp_path).outputs


def test_an_assumed_encoding_is_named(load):
    with pytest.warns(UserWarning, match="not UTF-8, and is read as Windows-1252"):
        assert load("title: Größe\n" + STUDY, encoding="cp1252").title == "Größe"


def test_a_study_says_how_it_read_a_file(tmp_path, cli):
    rows = "".join(f"{n / 2},{1 + n % 5},ok\n" for n in range(64))
    (tmp_path / "i.csv").write_text("t,Intensity,note\n" + rows)
    (study := tmp_path / "study.yaml").write_text(
        "figures: {}\nstudies: {a: {initial: {kind: file, path: i.csv}, schemes: lie, tau: 0.01}}"
    )
    status, printed = cli("run", study, "--out", tmp_path)
    assert (status, "`holds: intensity`" in printed) == (2, True)
    line = (
        "i.csv: u from Intensity as intensity; 64 points of period 32 from t; unused: note (text)"
    )
    assert line in cli("run", study, "--out", tmp_path, "--set", "initial.holds=intensity")[1]
    assert line in (tmp_path / "results/report.html").read_text()
