"""How these samples were made, by the package of commit b0e67a6. Never run it again."""

import dataclasses
import inspect
import json
import os
import pickle
import typing
from pathlib import Path

import optuna
from optuna.storages.journal import JournalFileBackend, JournalStorage

import snga

os.chdir(Path(__file__).parent)


def dump(name, entries):
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()]
    Path(name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


def parameters(function):
    listed = inspect.signature(function).parameters.values()
    return [
        (p.name, p.kind.name, None if p.default is p.empty else repr(p.default)) for p in listed
    ]


def describe(name, thing):
    if typing.get_origin(thing) is typing.Literal:
        yield name, {"literal": typing.get_args(thing)}
    elif isinstance(thing, property):
        yield name, {"property": "settable" if thing.fset else "read-only"}
    elif inspect.isfunction(thing) or inspect.ismethod(thing):
        yield name, {"parameters": parameters(thing)}
    elif inspect.isclass(thing):
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else []
        bases = [base.__name__ for base in thing.__mro__ if base.__name__[0] != "_"]
        yield name, {"bases": bases, "fields": [f.name for f in fields if f.name[0] != "_"]}
        own = {m for c in thing.__mro__ if c.__module__.startswith("snga") for m in vars(c)}
        special = {"__len__", "__getitem__", "__iter__", "__enter__", "__exit__"}
        # The other constructors take private things.
        special |= {"__init__"} if name in ("Space", "Optimizer") or "." in name else set()
        for member in sorted(m for m in own if m[0] != "_" or m in special):
            yield from describe(f"{name}.{member}", getattr(thing, member))
    else:
        yield name, {}


public = {name: getattr(snga, name) for name in snga.__all__}
public["optuna.Sampler"] = snga.optuna.Sampler
public |= {f"sklearn.{name}": getattr(snga.sklearn, name) for name in snga.sklearn.__all__}
dump("api.json", dict(entry for item in public.items() for entry in describe(*item)))

space = snga.Space(
    {"layers": [(8,), (8, 8), None], "rate": snga.Float(1e-4, 1, log=True), "n": snga.Int(1, 9)},
    conditions={"rate": "n > 1"},
)
today = {"layers": (8,), "rate": 0.5, "n": 2}
goal = dict(metric="loss", subject_to="size <= 70", baseline=today)


def objective(params):
    return {"loss": params.get("rate", 1) + 1 / params["n"], "size": 10 * params["n"]}


optimizer = snga.Optimizer(space, "minimize", budget=40, patience=90, seed=3, **goal)
for _ in range(4):
    batch = optimizer.ask(4)
    optimizer.tell(batch.ids, [*map(objective, batch.params[:3]), None])
history = optimizer.history
optimizer.forget(5)
optimizer.add_result(today | {"n": 3}, objective(today | {"n": 3}))

calls = iter(range(1000))
try:
    snga.minimize(lambda p: objective(p) if next(calls) < 3 else None, space, 99, seed=1, **goal)
except snga.OutageError as error:
    outage = error


def noisy(params):
    return objective(params) | {"loss": objective(params)["loss"] + next(calls) ** 2 % 7 / 100}


things = {
    "space": space,
    "history": history,
    "batch": optimizer.ask(2),
    "optimizer": optimizer,
    "recommendation": optimizer.recommend(),
    "result": snga.minimize(objective, space, 30, seed=1, **goal),
    "noisy-result": snga.minimize(noisy, space, 60, noisy=True, seed=1, **goal),
    "error": outage,
    "sampler": snga.optuna.Sampler(seed=5, budget=40, baseline={"a": 0.5, "b": 3}),
}

Path("optuna.jsonl").unlink(missing_ok=True)
storage = JournalStorage(JournalFileBackend("optuna.jsonl"))
study = optuna.create_study(storage=storage, study_name="old", sampler=things["sampler"])
study.optimize(lambda t: t.suggest_float("a", 0, 1) + t.suggest_int("b", 0, 5), 8)
for name, thing in things.items():
    Path(f"{name}.pickle").write_bytes(pickle.dumps(thing))


def results(history):
    return [(e.id, e.params, e.value, e.failure, e.origin, e.metrics, e.seconds) for e in history]


def answer(best):
    own = best.params, best.value, best.standard_error, best.count, best.metrics, best.feasible
    return *own, dataclasses.asdict(best.baseline)


expected = {
    "history": results(history),
    "optimizer": results(optimizer.history),
    "batch": (things["batch"].ids.tolist(), things["batch"].params),
    "recommendation": answer(things["recommendation"]),
    "sampler": things["sampler"].recommend(study),
}
for name, result in (things | {"error": outage.result}).items():
    if isinstance(result, snga.Result):
        expected[name] = answer(result), results(result.history), result.stop_reason
dump("expected.json", expected)
