import copy
import io
import math
import multiprocessing
import pickle
import statistics
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import optuna
import pytest
from optuna.testing import pytest_samplers as shipped

import snga
from snga.optuna import _facts, _search

optuna.logging.set_verbosity(optuna.logging.ERROR)
Sampler = snga.optuna.Sampler


class TestOptunasOwnContract(
    shipped.BasicSamplerTestCase, shipped.RelativeSamplerTestCase, shipped.SingleOnlySamplerTestCase
):
    @pytest.fixture
    def sampler(self):
        return partial(Sampler, seed=0, warn_independent_sampling=False)


def matches(trial, count=16):
    return sum(trial.suggest_categorical(f"p{i}", "abc") == "abc"[i % 3] for i in range(count))


def new_study(direction="maximize", storage=None, pruner=None, **settings):
    return optuna.create_study(
        study_name="study",
        direction=direction,
        storage=storage,
        pruner=pruner,
        sampler=Sampler(**{"seed": 0, **settings}),
        load_if_exists=True,
    )


def points(study):
    return [tuple(trial.params.values()) for trial in study.trials]


def beats_random_search(best, trials, count=16):
    """Whether fewer than 1 in 100 random searches of as many trials get so many matches."""
    as_good = sum(math.comb(count, k) * 2 ** (count - k) for k in range(int(best), count + 1))
    return 1 - (1 - as_good / 3**count) ** trials < 0.01


def sqlite(path):
    patient = {"connect_args": {"timeout": 60}}
    return optuna.storages.RDBStorage(f"sqlite:///{path}", engine_kwargs=patient)


@pytest.mark.parametrize(("direction", "sign"), [("maximize", 1), ("minimize", -1)])
def test_it_learns_in_both_directions(direction, sign):
    study = new_study(direction, budget=300)
    study.optimize(lambda trial: sign * matches(trial), n_trials=300)
    assert beats_random_search(sign * study.best_value, 300)
    assert len(set(points(study))) == 300
    recommended = optuna.trial.FixedTrial(study.sampler.recommend(study))
    assert sign * matches(recommended) == study.best_value


def test_it_goes_on_learning_past_its_budget():
    study = new_study(budget=10)
    study.optimize(matches, n_trials=300)
    assert beats_random_search(study.best_value, 300)


def test_threads_share_one_search():
    study = new_study()
    study.optimize(matches, n_trials=300, n_jobs=4)
    assert beats_random_search(study.best_value, 300)
    assert len(set(points(study))) == 300


def test_ask_and_tell_work_in_batches_told_backwards():
    study = new_study(batch_size=20)
    for _ in range(15):
        trials = [study.ask() for _ in range(20)]
        for trial, value in reversed([(trial, matches(trial)) for trial in trials]):
            study.tell(trial.number, value)
    assert beats_random_search(study.best_value, 300)
    assert len(set(points(study))) == 300


def test_a_seed_decides_the_study_even_across_a_pickle():
    whole, halves, other = new_study(), new_study(), new_study(seed=1)
    whole.optimize(matches, n_trials=50)
    other.optimize(matches, n_trials=50)
    halves.optimize(matches, n_trials=25)
    halves = pickle.loads(pickle.dumps(halves))
    halves.optimize(matches, n_trials=25)
    assert points(whole) == points(halves) != points(other)


def fail(trial):
    raise ZeroDivisionError


def prune(trial):
    trial.report(100, step=0)
    raise optuna.TrialPruned


def violate(trial):
    trial.set_constraint("memory", 1)
    return 100


@pytest.mark.parametrize("mishap", [fail, prune, violate])
def test_it_steers_away_from_trials_that_do_not_count(mishap):
    def objective(trial):
        value = matches(trial, 10)
        return mishap(trial) if trial.suggest_categorical("bad", [False, True]) else value

    study = new_study()
    study.optimize(objective, n_trials=250, catch=[ZeroDivisionError])
    assert sum(trial.params["bad"] for trial in study.trials[-100:]) < 33
    assert study.sampler.recommend(study)["bad"] is False


def test_enqueued_trials_are_kept_and_learnt_from():
    study = new_study()
    study.optimize(matches, n_trials=5)
    optimum = {f"p{i}": "abc"[i % 3] for i in range(16)}
    study.enqueue_trial({"p0": "c", "p1": "a"})
    study.enqueue_trial(optimum)
    study.optimize(matches, n_trials=5)
    assert points(study)[5][:2] == ("c", "a")
    assert study.sampler.recommend(study) == optimum


def test_a_small_space_is_covered_and_the_study_goes_on():
    study = new_study()
    study.optimize(lambda trial: matches(trial, 2), n_trials=15)
    assert len(set(points(study)[:9])) == 9
    assert len(study.trials) == 15


def test_it_works_under_hyperband():
    def objective(trial):
        trial.report(value := matches(trial), step=1)
        if trial.should_prune():
            raise optuna.TrialPruned
        return value

    study = new_study(pruner=optuna.pruners.HyperbandPruner(max_resource=9))
    study.optimize(objective, n_trials=40)
    assert len(set(points(study))) == 40


def test_one_sampler_keeps_two_studies_apart():
    high, low = new_study("maximize"), new_study("minimize")
    low.sampler = high.sampler
    for _ in range(20):
        high.optimize(matches, n_trials=1)
        low.optimize(matches, n_trials=1)
    for study in high, low:
        recommended = optuna.trial.FixedTrial(study.sampler.recommend(study))
        assert matches(recommended) == study.best_value


def test_a_study_reloaded_from_sqlite_goes_on_from_what_it_knew(tmp_path):
    earlier = new_study()
    earlier.optimize(partial(matches, count=3), n_trials=19)
    new_study(storage=sqlite(tmp_path / "study.db")).add_trials(earlier.trials)
    reloaded = new_study(storage=sqlite(tmp_path / "study.db"))
    assert reloaded.sampler.recommend(reloaded) == earlier.sampler.recommend(earlier)
    reloaded.optimize(partial(matches, count=3), n_trials=8)
    assert len(set(points(reloaded))) == 27


def test_a_reloaded_study_proposes_as_well_as_what_it_knew_allows(tmp_path):
    earlier = new_study()
    earlier.optimize(partial(matches, count=8), n_trials=150)
    new_study(storage=sqlite(tmp_path / "study.db")).add_trials(earlier.trials)
    reloaded = new_study(storage=sqlite(tmp_path / "study.db"))
    reloaded.optimize(partial(matches, count=8), n_trials=20)
    assert len(set(points(reloaded)[150:]) - set(points(earlier))) == 20
    # A random point scores 2.7.
    assert statistics.mean(trial.value for trial in reloaded.trials[150:]) > 4


def work(path, ready):
    study = new_study(storage=sqlite(path))
    ready.wait(120)
    study.optimize(partial(matches, count=4), n_trials=25)


def test_two_processes_with_one_seed_propose_different_points(tmp_path):
    path = tmp_path / "study.db"
    study = new_study(storage=sqlite(path))
    study.optimize(partial(matches, count=4), n_trials=1)
    context = multiprocessing.get_context("spawn")
    ready = context.Barrier(2)
    workers = [context.Process(target=work, args=(path, ready)) for _ in range(2)]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
    assert len(set(points(study))) == 51  # Of 81.


def test_copies_of_a_sampler_that_propose_at_the_same_moment_do_not_clash():
    study = new_study()
    study.optimize(matches, n_trials=5)
    study.ask(), study.ask()
    turns = list(zip([study.sampler, copy.deepcopy(study.sampler)], study.trials[-2:], strict=True))
    # Both read the storage before either has proposed.
    space, _ = [sampler.infer_relative_search_space(study, trial) for sampler, trial in turns]
    first, second = [sampler.sample_relative(study, trial, space) for sampler, trial in turns]
    assert first != second


def test_no_streak_of_failures_stops_the_search():
    study = new_study(budget=5)
    study.optimize(lambda t: fail(matches(t, 4)), n_trials=81, catch=[ZeroDivisionError])
    assert len(set(points(study))) == 81
    assert study.sampler.recommend(study) is None


@pytest.mark.parametrize("reseed", [False, True])
@pytest.mark.parametrize("noisy", [False, True])
def test_workers_with_copies_of_a_used_sampler_propose_different_points(reseed, noisy):
    study = new_study(noisy=noisy, batch_size=6)
    study.optimize(partial(matches, count=30), n_trials=5)
    workers = [new_study(storage=study._storage) for _ in range(6)]
    for worker in workers:
        worker.sampler = pickle.loads(pickle.dumps(study.sampler))
        if reseed:
            worker.sampler.reseed_rng()
    for worker in workers:
        matches(worker.ask(), 30)
    assert len(set(points(study))) == 11


def test_workers_do_not_all_turn_to_one_number_when_there_are_many_choices():
    def objective(trial):
        return matches(trial, 12) + trial.suggest_float("offset", 0, 0.1)

    study = new_study(batch_size=6)
    study.optimize(objective, n_trials=10)
    workers = [new_study(storage=study._storage, batch_size=6) for _ in range(6)]
    for _ in range(12):
        trials = [worker.ask() for worker in workers]
        for trial, value in [(trial, objective(trial)) for trial in trials]:
            trial.study.tell(trial, value)
        assert len({point[:-1] for point in points(study)[-6:]}) >= 5


def test_reseeded_copies_of_a_study_go_different_ways():
    study = new_study()
    study.optimize(matches, n_trials=5)
    copies = [copy.deepcopy(study) for _ in range(2)]
    for each in copies:
        each.sampler.reseed_rng()
        each.optimize(matches, n_trials=5)
    assert points(copies[0]) != points(copies[1])


def in_another_thread(call):
    """Waits for it, so that the test decides where the threads take turns."""
    pool = ThreadPoolExecutor(1)
    try:
        return pool.submit(call).result(timeout=60)
    finally:
        pool.shutdown(wait=False)


def test_a_sampler_pickled_while_another_thread_runs_trials_is_as_it_was_at_one_moment():
    class Interrupted(pickle.Pickler):
        def reducer_override(self, value):
            is_part = type(value).__module__.startswith("snga") and value is not study.sampler
            if is_part and len(study.trials) < 15:
                in_another_thread(lambda: study.optimize(matches, n_trials=1))
            return NotImplemented

    study, saved = new_study(), io.BytesIO()
    study.optimize(matches, n_trials=5)
    earlier = copy.deepcopy(study)
    Interrupted(saved).dump(study.sampler)
    earlier.sampler = pickle.loads(saved.getvalue())
    earlier.optimize(matches, n_trials=10)
    assert points(earlier) == points(study)
    study.sampler = pickle.loads(saved.getvalue())
    assert matches(optuna.trial.FixedTrial(study.sampler.recommend(study))) == study.best_value


def test_no_thread_suggests_while_a_sampler_is_copied_for_a_pickle(monkeypatch):
    def watched(search):
        may_enter.append(not study.sampler._lock.locked())
        return vars(search)

    study, may_enter = new_study(), []
    study.optimize(matches, n_trials=2)
    monkeypatch.setattr(_search.Search, "__getstate__", watched, raising=False)
    pickle.dumps(study.sampler)
    # The search is read under the lock, and its copy is written outside it.
    assert may_enter == [False, True]


def test_a_trial_may_get_parameters_while_another_thread_reads_it(monkeypatch):
    def interrupted(facts, name, distribution, original=_facts.Facts.axis_for):
        in_another_thread(lambda: matches(running, 4))
        return original(facts, name, distribution)

    study = new_study()
    study.optimize(partial(matches, count=4), n_trials=3)
    running = study.ask()
    # Until its first parameter is stored, the storage hands out the dict that the trial fills.
    assert len(running.relative_params) == 4
    early = study._storage.get_trial(running._trial_id)
    matches(running, 1)
    monkeypatch.setattr(
        study._storage,
        "get_trial",
        lambda id, get=study._storage.get_trial: early if id == running._trial_id else get(id),
    )
    monkeypatch.setattr(_facts.Facts, "axis_for", interrupted)
    assert study.sampler.recommend(study) == study.best_params
    assert len(early.params) == 4


def test_a_sampler_that_is_ahead_of_its_storage_forgets_the_lost_trials():
    study = new_study()
    study.optimize(partial(matches, count=3), n_trials=3)
    backup = copy.deepcopy(study)
    study.optimize(partial(matches, count=3), n_trials=20)
    backup.sampler = study.sampler
    backup.optimize(partial(matches, count=3), n_trials=24)
    assert len(set(points(backup))) == 27


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
@pytest.mark.parametrize("free_trials", [0, 10])
def test_under_partial_fixed_sampler_the_rest_of_the_space_is_covered(free_trials):
    study = new_study()
    sampler = study.sampler
    study.optimize(partial(matches, count=5), n_trials=free_trials)
    for choice in "bc":
        study.sampler = optuna.samplers.PartialFixedSampler({"p0": choice, "p1": "a"}, sampler)
        # The first trial shows what the parameters are fixed to, and so may be a repeat.
        study.optimize(partial(matches, count=5), n_trials=28)
        assert len({point for point in points(study) if point[:2] == (choice, "a")}) == 27
    assert matches(optuna.trial.FixedTrial(sampler.recommend(study)), 5) == study.best_value


def test_partly_enqueued_trials_do_not_repeat_each_other():
    study = new_study()
    study.optimize(partial(matches, count=5), n_trials=1)
    for _ in range(15):
        study.enqueue_trial({"p0": "c", "p1": "a"})
    study.optimize(partial(matches, count=5), n_trials=15)
    assert len(set(points(study))) == 16


def test_running_trials_that_it_did_not_propose_are_avoided():
    study = new_study()
    study.optimize(partial(matches, count=2), n_trials=1)
    for p0, p1 in sorted({(a, b) for a in "abc" for b in "abc"} - set(points(study)))[:5]:
        study.enqueue_trial({"p0": p0, "p1": p1})
    running = [study.ask() for _ in range(5)]
    study.optimize(partial(matches, count=2), n_trials=3)
    for trial in running:
        matches(trial, 2)
    assert len(set(points(study))) == 9


def test_a_noisy_study_recommends_better_than_its_luckiest_trial():
    def objective(trial):
        kind = trial.suggest_categorical("kind", ["steady", "poor", "worse"])
        if kind == "poor" and "poor" not in seen:
            seen.add(kind)
            return 1.5
        return {"steady": 1, "poor": 0, "worse": -1}[kind] + trial.number % 3 / 10

    study, seen = new_study(noisy=True, budget=60), set()
    study.optimize(objective, n_trials=60)
    assert study.best_params == {"kind": "poor"}
    assert study.sampler.recommend(study) == {"kind": "steady"}


def test_the_reads_for_a_trial_do_not_grow_with_the_study(monkeypatch):
    study, reads = new_study(), []
    for name in "get_trial", "get_all_trials":
        original = getattr(study._storage, name)

        def counted(*args, original=original, **keywords):
            found = original(*args, **keywords)
            reads.append(len(found) if isinstance(found, list) else 1)
            return found

        monkeypatch.setattr(study._storage, name, counted)
    totals = []
    for _ in range(6):
        reads.clear()
        for _ in range(40):
            matches(study.ask(), 10)  # Left running, as by a process that crashed.
            study.optimize(partial(matches, count=10), n_trials=1)
        totals.append(sum(reads))
    assert totals[-1] <= 1.05 * totals[1]


def test_a_bad_setting_is_refused_at_once():
    with pytest.raises(ValueError, match="budget"):
        Sampler(budget=-1)
    with pytest.raises(TypeError, match="constraints_func"):
        Sampler(constraints_func=[0])
    with pytest.raises(TypeError, match="baseline"):
        Sampler(baseline=[0])


def test_a_study_that_is_made_again_in_the_other_direction_is_searched_in_that():
    def objective(trial):
        return trial.suggest_float("x", -1, 1)

    sampler = Sampler(seed=0)
    wrong = optuna.create_study(study_name="same", sampler=sampler)
    wrong.optimize(objective, 10)
    right = optuna.create_study(study_name="same", sampler=sampler, direction="maximize")
    right.add_trials(wrong.trials)
    right.optimize(objective, 10)
    assert statistics.median(trial.value for trial in right.trials[10:]) > 0.5
    assert sampler.recommend(right) == right.best_params


@pytest.mark.parametrize(("algorithm", "high"), [("pbil", 9), ("auto", 2**70)])
def test_the_answer_has_the_numbers_that_were_drawn_at_random(algorithm, high):
    sampler = Sampler(seed=0, algorithm=algorithm, warn_independent_sampling=False)
    study = optuna.create_study(sampler=sampler)
    study.optimize(lambda t: t.suggest_int("n", 0, high) * t.suggest_categorical("c", [1, 2]), 8)
    assert sampler.recommend(study) in [trial.params for trial in study.trials]
