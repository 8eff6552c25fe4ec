"""A record as a small table, which a notebook shows in place of its repr."""

from collections.abc import Iterable, Mapping
from html import escape
from itertools import islice

from ._native import rounded

_MOST_ROWS = 20
_LONGEST = 200
# Notebooks would typeset whatever lies between two dollar signs.
_NO_MATH = "tex2jax_ignore mathjax_ignore"


def _cell(tag: str, text: str, span: int = 1) -> str:
    short = text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"
    # A lone surrogate could not be sent to the browser.
    shown = escape(short.encode(errors="replace").decode()).replace("$", "<span>$</span>")
    return f'<{tag} colspan="{span}" style="text-align: left">{shown}</{tag}>'


def table(lines: Iterable[str], groups: Mapping[str, Mapping[str, object]]) -> str:
    """A heading and some lines under it, then the first few names and values of each group."""
    heading, *rest = lines
    rows = [_cell("th", heading, 2), *(_cell("td", line, 2) for line in rest)]
    for title, values in groups.items():
        rows += [_cell("th", title, 2)] if values else []
        for name, value in islice(values.items(), _MOST_ROWS):
            shown = rounded(value) if isinstance(value, float) else repr(value)
            rows.append(_cell("td", name) + _cell("td", shown))
        if len(values) > _MOST_ROWS:
            rows.append(_cell("td", f"and {len(values) - _MOST_ROWS} more", 2))
    return f'<table class="{_NO_MATH}">{"".join(f"<tr>{row}</tr>" for row in rows)}</table>'
