"""What the results that have a chart and a folder of files share."""

import os
import tempfile
from abc import ABC, abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from . import _core, _table
from ._errors import FileError, announce
from ._table import Table
from ._waiting import wait_for

if TYPE_CHECKING:
    import pandas


class Core(Protocol):
    """The library's side of a result."""

    def text(self) -> str: ...
    def chart(self) -> str: ...
    def write(self, call: _core.Call, folder: Path, /) -> list[str] | None: ...


class _Rendered:
    """What a result shows and writes. A pickle holds this in place of the library's own object."""

    def __init__(self, core: Core) -> None:
        self._text, self._chart = core.text(), core.chart()
        with tempfile.TemporaryDirectory() as folder:
            self._remarks = wait_for(lambda call: core.write(call, Path(folder)))
            files = filter(Path.is_file, Path(folder).rglob("*"))
            self._files = {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}

    def text(self) -> str:
        return self._text

    def chart(self) -> str:
        return self._chart

    def write(self, _call: _core.Call, folder: Path, /) -> list[str] | None:
        try:
            for name, content in self._files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)
        except OSError as error:
            raise FileError(f"{error.filename or folder}: {error.strerror}") from error
        return self._remarks


class Report(ABC):
    """A result that has a main table, a chart, a printed form and a folder of files."""

    def __init__(self, core: Core, remarks: list[str]) -> None:
        self._report = core
        #: What was read, reused or left out.
        self.remarks = remarks

    @abstractmethod
    def _main_table(self) -> Table: ...

    def _shown_table(self) -> Table:
        return self._main_table()

    def chart(self) -> str:
        """The chart that a notebook shows, as SVG."""
        return self._report.chart()

    def to_pandas(self) -> "pandas.DataFrame":
        """The main table as a DataFrame. Each of the other tables has a `to_pandas` of its own."""
        return self._main_table().to_pandas()

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Writes the page, the charts and the tables, as the command does."""
        remarks = wait_for(lambda call: self._report.write(call, Path(folder))) or []
        announce(remarks)
        self.remarks += [remark for remark in remarks if remark not in self.remarks]

    def __getstate__(self) -> dict[str, Any]:
        is_rendered = isinstance(self._report, _Rendered)
        return vars(self) if is_rendered else vars(self) | {"_report": _Rendered(self._report)}

    def __repr__(self) -> str:
        return "\n".join([self._report.text().rstrip(), *self.remarks])

    def _repr_html_(self) -> str:
        text, chart = self._report.text().rstrip(), self._report.chart()
        # Each printed report ends with a paragraph of its verdict and its cautions.
        tables, _, verdict = text.rpartition("\n\n")
        return _table.block(
            self._shown_table()._repr_html_(),
            _table.image(chart, "The chart of these results") if chart else "",
            _table.paragraphs([*verdict.splitlines(), *self.remarks]),
            _table.folded("All the tables", tables),
        )
