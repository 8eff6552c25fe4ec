import os
import pickle
import subprocess
from html.parser import HTMLParser

import pytest

import snga

HOSTILE = "</td><img src=x onerror='1'> $a$ &amp;"


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_a_result_and_an_optimizer_write_one_report(tmp_path):
    optimizer = snga.Optimizer({"näme": [("<b>",), 2]}, "maximize", budget=9)
    snga.run(lambda p: p["näme"] != 2, optimizer).report(tmp_path / "tuning.html")
    page = (tmp_path / "tuning.html").read_text("utf-8")
    assert [part for part in ("<h1>tuning</h1>", "näme", "&lt;b&gt;") if part not in page] == []
    optimizer.report(str(tmp_path / "tuning.html"))
    assert (tmp_path / "tuning.html").read_text("utf-8") == page


@pytest.mark.skipif("SNGA_PROGRAM" not in os.environ, reason="needs the snga program")
def test_the_page_is_the_one_that_the_program_writes(tmp_path):
    best = snga.minimize(
        lambda p: {"seconds": 9 / p["n"] + p["rate"] ** 0.5, "memory": 100 * p["n"]},
        {"n": snga.Int(1, 9), "rate": snga.Float(0.1, 10, log=True)},
        30,
        metric="seconds",
        subject_to=["memory <= 512"],
        baseline={"n": 1, "rate": 1.0},
        folder=tmp_path / "study",
    )
    best.report(tmp_path / "result.html")
    snga.Optimizer.load(tmp_path / "study").report(tmp_path / "loaded.html")
    subprocess.run([os.environ["SNGA_PROGRAM"], "report", tmp_path / "study"], check=True)
    page = (tmp_path / "study/report.html").read_bytes()
    assert [(tmp_path / f"{name}.html").read_bytes() for name in ("result", "loaded")] == [page] * 2


def test_effects_are_shares_by_name_with_the_largest_first():
    space = {"idle": snga.Float(0, 1), "a": [-1, 1], "b": [-1, 1], "x": snga.Float(-3, 3)}
    optimizer = snga.Optimizer(space, "minimize", budget=60, seed=1)
    assert optimizer.effects() == dict.fromkeys(space, 0)
    best = snga.run(lambda p: p["a"] * p["b"] + p["x"], optimizer)
    effects = best.effects()
    assert effects == pytest.approx({"x": 0.75, "a": 0.125, "b": 0.125, "idle": 0}, abs=0.05)
    assert list(effects.values()) == sorted(effects.values(), reverse=True)
    assert effects == optimizer.effects() == pickle.loads(pickle.dumps(best)).effects()


def test_a_notebook_shows_a_summary_in_which_text_stays_text():
    best = snga.maximize(
        lambda p: {HOSTILE: len(p[HOSTILE]), "memory": 9} if p[HOSTILE] else None,
        {HOSTILE: ["", "a", HOSTILE]},
        3,
        metric=HOSTILE,
        subject_to=["memory < 5"],
        baseline={HOSTILE: "a"},
    )
    shown = Parsed(best._repr_html_())
    assert shown.tags == {"table", "tr", "th", "td", "span"}
    parts = f"Best {HOSTILE}: {len(HOSTILE)}", repr(HOSTILE), "1 failed", "nearest miss", "memory9"
    assert [part for part in (*parts, str(best.baseline)) if part not in shown.text] == []


def test_the_summary_of_a_wide_space_is_short():
    html = snga.maximize(sum, snga.Space.bits(5000), 2)._repr_html_()
    assert "and 4980 more" in html
    assert len(html) < 5000


def test_an_exact_value_is_quoted_in_full_wherever_it_is_shown(tmp_path):
    sizes = {2: 1084701.0, 4: 1060102.0}
    optimizer = snga.Optimizer({"a": [2, 4]}, "minimize", budget=9, baseline={"a": 2})
    best = snga.run(lambda p: {"value": sizes[p["a"]]}, optimizer)
    assert "best 1060102" in repr(optimizer)
    shown = Parsed(best._repr_html_()).text
    parts = "Best value: 1060102", "baseline's 1084701 by 24599", "value1060102"
    assert [part for part in parts if part not in shown] == []
    best.report(tmp_path / "page.html")
    assert "<td>1084701</td><td>1060102</td>" in (tmp_path / "page.html").read_text("utf-8")
