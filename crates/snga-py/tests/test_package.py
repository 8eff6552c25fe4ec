import ast
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import snga

PACKAGE = Path(__file__).parents[1]
ROOT = PACKAGE.parents[1]
PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/*.md")])


def python(*arguments, folder=None):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_run_imports_nothing_but_numpy():
    script = """if True:
        import sys, numpy
        before = set(sys.modules)
        import snga
        snga.maximize(sum, snga.Space.bits(4), budget=4, progress=True)
        print(*{name.split(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)
    """
    assert set(python("-c", script).split()) - {"numpy"} == {"snga"}


def test_the_stub_matches_the_extension():
    def public(names):
        return {name for name in names if not name.startswith("_")}

    stub = ast.parse((PACKAGE / "python/snga/_native.pyi").read_text())
    classes = [node for node in stub.body if isinstance(node, ast.ClassDef)]
    assert classes
    for node in classes:
        members = [member for member in node.body if not isinstance(member, ast.Expr)]
        names = [getattr(member, "name", None) or member.target.id for member in members]
        assert public(names) == public(vars(getattr(snga._native, node.name)))


def examples_in(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [*filter(examples_in, PAGES)], ids=lambda page: page.name)
def test_the_examples_in_the_manual_run(page, tmp_path):
    (tmp_path / "example.py").write_text("\n".join(examples_in(page)), "utf-8")
    assert python("example.py", folder=tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_in_the_manual_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_the_chosen_features_do_well_on_held_out_rows():
    output = python(PACKAGE / "examples/feature_selection.py")
    assert output.splitlines()[0].count(",") == 4
    assert float(re.search(r"snga's 5: (.*)", output)[1]) > 0.9


@pytest.mark.skipif("SNGA_PROGRAM" not in os.environ, reason="needs the snga program")
@pytest.mark.parametrize("algorithm", ["auto", "asng", "wa-asng"])
def test_one_seed_gives_the_same_run_as_rust(algorithm, tmp_path):
    names = "abcdefgh"
    digits = "".join(f"{{{name}}}" for name in names)
    (tmp_path / "study.toml").write_text(
        f'command = ["echo", "1{digits}"]\ndirection = "maximize"\nbudget = 80\nworkers = 1\n'
        f'seed = 0\nalgorithm = "{algorithm}"\n[parameters]\n'
        + "".join(f"{name} = [2, 0, 1]\n" for name in names)
    )
    command = [os.environ["SNGA_PROGRAM"], "run", "study.toml", "--dir", "rust"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    rust = snga.Optimizer.load(tmp_path / "rust")
    ours = snga.maximize(
        lambda params: int("1" + digits.format(**params)),
        snga.Space({name: [2, 0, 1] for name in names}),
        budget=80,
        seed=0,
        algorithm=algorithm,
    )
    assert len(ours.history) == 80
    frames = [study.history.to_pandas().drop(columns="seconds") for study in (ours, rust)]
    assert frames[0].equals(frames[1])
