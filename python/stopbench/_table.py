"""A table of results, which needs no pandas, and the HTML of a notebook. Users' text is escaped here."""

import base64
import html
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas

#: The most rows that are shown. `to_pandas` and iteration give all.
_MOST_SHOWN = 130
#: A notebook would otherwise typeset whatever stands between two dollar signs. These are MathJax 2's and 3's classes.
_NO_MATHS = "tex2jax_ignore mathjax_ignore"


class Table:
    """Rows with named columns. `table[0]` is a row as a dictionary, and `table["z"]` is a column as a list."""

    def __init__(self, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        self.columns = list(columns)
        self._rows = [tuple(row) for row in rows]

    def to_pandas(self) -> "pandas.DataFrame":
        """The table as a DataFrame."""
        try:
            import pandas
        except ImportError as error:
            raise ImportError("a DataFrame needs pandas: pip install pandas") from error
        return pandas.DataFrame(self._rows, columns=self.columns)

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.columns, row, strict=True)) for row in self._rows)

    def __getitem__(self, key: int | str) -> Any:
        if not isinstance(key, str):
            return dict(zip(self.columns, self._rows[key], strict=True))
        if key not in self.columns:
            raise KeyError(f"there is no column {key!r}; there are {', '.join(self.columns)}")
        position = self.columns.index(key)
        return [row[position] for row in self._rows]

    def __repr__(self) -> str:
        lines = [self.columns, *([_shown(cell) for cell in row] for row in self._rows[:_MOST_SHOWN])]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        text = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
        return "\n".join([*text, *self._note()])

    def _repr_html_(self) -> str:
        is_text = [any(isinstance(row[k], str) for row in self._rows) for k in range(len(self.columns))]
        sides = ["left" if text else "right" for text in is_text]

        def line(tag: str, cells: Iterable[object]) -> str:
            styled = zip(sides, map(html.escape, map(_shown, cells)), strict=True)
            return "".join(
                f'<{tag} style="text-align:{side};padding:.2em .6em">{cell}</{tag}>' for side, cell in styled
            )

        body = "".join(f"<tr>{line('td', row)}</tr>" for row in self._rows[:_MOST_SHOWN])
        table = f"<table><thead><tr>{line('th', self.columns)}</tr></thead><tbody>{body}</tbody></table>"
        return block(table, paragraphs(self._note()))

    def _note(self) -> list[str]:
        return [f"The first {_MOST_SHOWN} of {len(self)} rows."] if len(self) > _MOST_SHOWN else []


def from_json(text: str) -> Table:
    """From a list of rows that starts with the headings."""
    columns, *rows = json.loads(text)
    return Table(columns, rows)


def without(table: Table, *unwanted: str) -> Table:
    """The table less these columns, and less any that is empty."""
    kept = [name for name in table.columns if name not in unwanted and any(cell is not None for cell in table[name])]
    return Table(kept, ([row[name] for name in kept] for row in table))


def _shown(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float):
        return f"{cell:.3g}" if 0 < abs(cell) < 0.01 else f"{cell:.3f}"
    return ", ".join(cell) if isinstance(cell, list) else str(cell)


def block(*parts: str) -> str:
    return f'<div class="{_NO_MATHS}" style="overflow-x:auto">{"".join(parts)}</div>'


def paragraphs(sentences: Iterable[str]) -> str:
    return "".join(f"<p>{html.escape(sentence)}</p>" for sentence in sentences)


def preformatted(text: str) -> str:
    return f'<pre style="white-space:pre;font-family:monospace">{html.escape(text)}</pre>'


def folded(title: str, text: str) -> str:
    return f"<details><summary>{html.escape(title)}</summary>{preformatted(text)}</details>"


def image(svg: str, description: str) -> str:
    """As an image, and not inline, a chart scales with the cell and is shown even in an untrusted notebook."""
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
    return f'<img alt="{html.escape(description)}" style="width:100%;max-width:56em" src="{source}">'
