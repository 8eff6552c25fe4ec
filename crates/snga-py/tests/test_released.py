"""Programs written against a release still run, and what they stored still opens.

Each folder in `data` has the samples of one release, and the `write.py` that made them.
"""

import dataclasses
import inspect
import json
import operator
import os
import pickle
import shutil
import subprocess
import typing
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import optuna
import pytest
from optuna.storages.journal import JournalFileBackend, JournalStorage

import snga

DATA = Path(__file__).parent / "data" / "v1"
EXPECTED = json.loads((DATA / "expected.json").read_text())
SECOND = DATA.with_name("v2")
SECOND_EXPECTED = json.loads((SECOND / "expected.json").read_text())
API = {folder.name: json.loads((folder / "api.json").read_text()) for folder in (DATA, SECOND)}


def breaks(released, function):
    """The ways in which a call that was valid would now fail, or mean something else."""
    now = inspect.signature(function).parameters
    found = []
    for place, (name, kind, default) in enumerate(released):
        if kind.startswith("VAR_"):
            found += [] if any(p.kind.name == kind for p in now.values()) else [f"no {kind}"]
        elif name not in now:
            found.append(f"{name} is gone")
        elif now[name].kind.name not in (kind, "POSITIONAL_OR_KEYWORD"):
            found.append(f"{name} is of another kind")
        elif kind != "KEYWORD_ONLY" and list(now).index(name) != place:
            found.append(f"{name} has moved")
        elif default not in (None, repr(now[name].default)):
            found.append(f"{name} has another default")
    for name in now.keys() - {name for name, _, _ in released}:
        if now[name].default is now[name].empty and not now[name].kind.name.startswith("VAR_"):
            found.append(f"{name} is required")
    return found


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda a=0, b=1, c=2, *, d=3: None, []),
        (lambda a, b=1: None, ["c is gone"]),
        (lambda a, *, b=1, c=2: None, ["b is of another kind"]),
        (lambda a, new=0, b=1, *, c=2: None, ["b has moved"]),
        (lambda a, b=1, *, c: None, ["c has another default"]),
        (lambda a, b=1, *, c=2, d: None, ["d is required"]),
    ],
)
def test_only_additions_pass_for_compatible(function, expected):
    either = "POSITIONAL_OR_KEYWORD"
    released = [("a", either, None), ("b", either, "1"), ("c", "KEYWORD_ONLY", "2")]
    assert breaks(released, function) == expected


@pytest.mark.parametrize(("release", "name"), [(v, name) for v in API for name in API[v]])
def test_a_released_name_is_still_what_it_was(release, name):
    thing, released = operator.attrgetter(name)(snga), API[release][name]
    assert "." in name or name in snga.__all__
    if "parameters" in released:
        assert breaks(released["parameters"], thing) == []
    if "literal" in released:
        assert set(released["literal"]) <= set(typing.get_args(thing))
    if "property" in released:
        assert not callable(thing)
        assert released["property"] == "read-only" or thing.fset
    if "bases" in released:
        assert set(released["bases"]) <= {base.__name__ for base in thing.__mro__}
    if fields := released.get("fields"):
        assert [f.name for f in dataclasses.fields(thing) if f.name in fields] == fields


@pytest.mark.parametrize("search", [snga.maximize, snga.minimize])
def test_the_shortcuts_take_every_released_option(search, tmp_path):
    with ThreadPoolExecutor(1) as executor:
        driving = dict(executor=executor, workers=1, vectorized=False, progress=False)
        limits = dict(target=None, patience=50, time_limit=3600, max_initial_failures=5)
        settings = dict(batch_size=2, noisy=False, seed=1, algorithm="asng", fingerprint="v1")
        options = driving | limits | settings | dict(folder=tmp_path, callback=lambda *_: None)
        result = search(objective=sum, space=snga.Space.bits(8), budget=6, **options)
    assert (len(result.history), result.stop_reason) == (6, "budget")


def unpickle(name, folder=DATA):
    return pickle.loads((folder / f"{name}.pickle").read_bytes())


def same(read, expected):
    # As text, since 1, 1.0 and True are equal in Python and are three different choices.
    return json.dumps(read) == json.dumps(expected)


def results(history):
    return [(e.id, e.params, e.value, e.failure, e.origin) for e in history]


def answer(best):
    return best.x.tolist(), best.params, best.value, best.standard_error, best.count


def objective(params):
    return None if params["n"] == 3 else params["n"] + params["a"] / 2 + params.get("depth", 0) / 8


@pytest.mark.parametrize(
    "path", sorted(DATA.parent.glob("*/*.pickle")), ids=lambda p: f"{p.parent.name}-{p.stem}"
)
def test_an_old_pickle_has_all_of_todays_attributes_and_pickles_again(path):
    old = unpickle(path.stem, path.parent)
    for thing in old, pickle.loads(pickle.dumps(old)):
        assert type(thing).__name__ in repr(thing)
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else []
        attributes = {*dir(thing), *(field.name for field in fields)}
        assert [a for a in attributes if a[0] != "_" and not hasattr(thing, a)] == []


def test_pickled_spaces_equal_new_ones():
    choices = {"level": ["O1", "O2", None], "depth": [1, 2.5, True], "a": [0, 1], "b": [0, 1]}
    space = snga.Space(
        choices | {"n": range(9)},
        conditions={"depth": {"level": ["O2", None]}},
        forbidden=[{"level": "O1", "n": 0}],
        counts=[(["a", "b"], (0, 1))],
    )
    assert unpickle("space") == space == unpickle("optimizer").space
    assert unpickle("bits") == snga.Space.bits(9, ones=(2, 3))
    assert unpickle("categorical") == snga.Space.categorical([3, 300])


def test_a_pickled_optimizer_is_whole_and_goes_on():
    optimizer = unpickle("optimizer")
    assert same(results(optimizer.history), EXPECTED["history"])
    assert same(answer(optimizer.recommend()), EXPECTED["recommendation"])
    assert same((optimizer.pending.ids.tolist(), optimizer.pending.params), EXPECTED["batch"])
    assert len(snga.run(objective, optimizer).history) == 60


def test_a_pickled_optimizer_keeps_its_sequence():
    history = snga.run(objective, unpickle("optimizer")).history
    assert same([e.params for e in history[20:]], EXPECTED["next"])


@pytest.mark.parametrize("name", ["result", "noisy-result"])
def test_a_pickled_result_is_whole(name):
    result = unpickle(name)
    assert same((answer(result), results(result.history)), EXPECTED[name])
    assert result.stop_reason == "budget"
    assert len(result.history.to_pandas()) == len(EXPECTED[name][1])


def test_the_smaller_pickles_are_whole():
    batch, model = unpickle("batch"), unpickle("model")
    failure = next(row for row in EXPECTED["history"] if row[3])
    assert same(results(unpickle("history")), EXPECTED["history"])
    assert same(results([unpickle("evaluation")]), [failure])
    assert same(answer(unpickle("recommendation")), EXPECTED["recommendation"])
    assert same((batch.ids.tolist(), batch.params), EXPECTED["batch"])
    assert [row.tolist() for row in model.probabilities] == EXPECTED["model"]
    assert str(unpickle("error")) == "all 3 evaluations failed"


@pytest.mark.parametrize("name", ["sampler", "new-sampler"])
def test_a_pickled_sampler_goes_on_with_its_study(name, tmp_path):
    sampler = unpickle(name)
    storage = JournalStorage(JournalFileBackend(shutil.copy(DATA / "optuna.jsonl", str(tmp_path))))
    study = optuna.load_study(study_name="old", storage=storage, sampler=sampler)
    assert sampler.recommend(study) == EXPECTED["sampler"]
    study.optimize(lambda t: sum(t.suggest_categorical(n, [0, 1, 2, 3, 4, 5]) for n in "ab"), 20)
    assert len({(trial.params["a"], trial.params["b"]) for trial in study.trials}) == 28


@pytest.mark.skipif("SNGA_PROGRAM" not in os.environ, reason="needs the snga program")
def test_the_program_resumes_its_old_folder(tmp_path):
    shutil.copytree(DATA / "program", tmp_path / "study.snga")
    shutil.copy(DATA / "study.toml", tmp_path)
    command = [os.environ["SNGA_PROGRAM"], "run", "--budget", "12"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    history = snga.Optimizer.load(tmp_path / "study.snga").history
    assert same(results(history[:8]), EXPECTED["program"])
    assert len({tuple(x) for x in history.x}) == len(history) == 12


def measured_results(history):
    return [(e.id, e.params, e.value, e.failure, e.origin, e.metrics, e.seconds) for e in history]


def compared_answer(best):
    own = best.params, best.value, best.standard_error, best.count, best.metrics, best.feasible
    return *own, dataclasses.asdict(best.baseline)


def test_a_pickled_optimizer_with_ranges_limits_and_a_baseline_is_whole_and_goes_on():
    optimizer = unpickle("optimizer", SECOND)
    assert optimizer.space == unpickle("space", SECOND)
    assert (optimizer.subject_to, optimizer.patience) == (["size <= 70"], 90)
    assert same(measured_results(optimizer.history), SECOND_EXPECTED["optimizer"])
    assert same(optimizer.recommend().params, SECOND_EXPECTED["recommendation"][0])
    for batch in optimizer.pending, unpickle("batch", SECOND):
        assert same((batch.ids.tolist(), batch.params), SECOND_EXPECTED["batch"])
    best = snga.run(lambda p: {"loss": -1, "size": 1}, optimizer)
    assert (optimizer.evaluations, best.value) == (40, -1)


def test_a_pickled_history_keeps_a_result_that_was_later_withdrawn():
    history = unpickle("history", SECOND)
    assert same(measured_results(history), SECOND_EXPECTED["history"])
    assert history.to_pandas()["id"].tolist() == list(range(16))


def test_a_pickled_answer_keeps_its_measurements_and_its_baseline():
    best = unpickle("recommendation", SECOND)
    assert same(compared_answer(best), SECOND_EXPECTED["recommendation"])


@pytest.mark.parametrize("name", ["result", "noisy-result", "error"])
def test_a_pickled_result_with_a_baseline_is_whole(name):
    result = unpickle(name, SECOND).result if name == "error" else unpickle(name, SECOND)
    read = compared_answer(result), measured_results(result.history), result.stop_reason
    assert same(read, SECOND_EXPECTED[name])


def test_a_pickled_sampler_with_a_baseline_goes_on_with_its_study(tmp_path):
    sampler, journal = unpickle("sampler", SECOND), shutil.copy(SECOND / "optuna.jsonl", tmp_path)
    storage = JournalStorage(JournalFileBackend(str(journal)))
    study = optuna.load_study(study_name="old", storage=storage, sampler=sampler)
    assert sampler.recommend(study) == SECOND_EXPECTED["sampler"]
    study.optimize(lambda t: t.suggest_float("a", 0, 1) + t.suggest_int("b", 0, 5), 8)
    assert (len(study.trials), sampler.compare(study).value) == (16, 3.5)
