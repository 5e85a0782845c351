"""Stored runs are reused while a function stands, and never after an edit to anything that it can reach."""

import importlib
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import SMALL

import stopbench

HEURISTIC = """
def mine(search):
    return ["101" if value() else "111", "111"]
"""
#: Each defines `value`, which gives what is put in place of the @.
EDITS = {
    "helper": "def value(): return @",
    "global": "X = @\ndef value(): return X",
    "nested data": "X = {'a': [(@,)]}\ndef value(): return X['a'][0][0]",
    "global in a comprehension": "X = @\ndef value(): return [X for _ in 'a'][0]",
    "closure": "def make(x): return lambda: x\nvalue = make(@)",
    "default": "def value(x=@): return x",
    "keyword default": "def value(*, x=@): return x",
    "function attribute": "def value(): return value.x\nvalue.x = @",
    "partial": "import functools\nvalue = functools.partial(int, @)",
    "cached": "import functools\nvalue = functools.cache(lambda: @)",
    "base class": "class A:\n def get(self): return @\nclass B(A): pass\ndef value(): return B().get()",
    "object": "class A:\n def get(self): return self.x\na = A()\na.x = @\nvalue = a.get",
    "array": "import numpy as np\nX = np.zeros(5000)\nX[2500] = @\ndef value(): return np.sum(X)",
    "patched library": "import math\nmath.patched = @\ndef value(): return math.patched",
}
#: The same, for what cannot be hashed.
UNSURE = {
    "file": "open('x', 'w').write('@')\ndef value():\n with open('x') as file: return int(file.read())",
    "path": "from pathlib import Path\nPath('x').write_text('@')\ndef value(): return int(Path('x').read_text())",
    "array file": "import numpy as np\nnp.save('x', @)\ndef value(): return np.load('x.npy')",
    "environment": "import os\nos.environ['X'] = '@'\ndef value(): return int(os.environ['X'])",
    "name in a text": "X = @\ndef value(): return globals()['X']",
    "eval": "X = @\ndef value(): return eval('X')",
    "foreign object": "import pandas\nX = pandas.Series([@])\ndef value(): return X[0]",
}


def run(source, value=1):
    """Runs the source as a notebook would a cell."""
    cell = {"__name__": "__main__"}
    exec(source.replace("@", str(value)) + HEURISTIC, cell)
    return stopbench.run(SMALL, [cell["mine"]], repeats=1, trains=2, out="out")


@pytest.mark.parametrize("source", EDITS.values(), ids=EDITS)
def test_only_an_edit_runs_a_function_again(source):
    outcomes = [run(source, value) for value in (1, 1, 0)]
    assert [(results.reused, *results.runs["z"]) for results in outcomes] == [(0, 0), (1, 0), (0, 10)]


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("source", UNSURE.values(), ids=UNSURE)
def test_what_cannot_be_hashed_runs_every_time_and_says_why(source):
    outcomes = [run(source, value) for value in (1, 1, 0)]
    assert [(results.reused, *results.runs["z"]) for results in outcomes] == [(0, 0), (0, 0), (0, 10)]
    assert "mine runs again every time, because" in str(outcomes[1])


def test_a_module_counts_as_it_is_loaded_and_not_as_its_file_is(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    source = "import my_helpers\ndef value(): return my_helpers.get()"
    Path("my_helpers.py").write_text("def get(): return 1")
    assert run(source).runs["z"] == [0]
    Path("my_helpers.py").write_text("def get(): return 0")
    assert run(source).reused == 1
    importlib.reload(sys.modules["my_helpers"])
    assert run(source).runs["z"] == [10]


def test_runs_are_reused_by_a_later_process_and_after_a_comment():
    script = "import stopbench\nKINDS = {'a', 'b', 'c'}\ndef value(): return 'a' in KINDS" + HEURISTIC
    script += f"print(stopbench.run({SMALL}, [mine], repeats=2, trains=2, out='out').reused)"
    outputs = [subprocess.check_output([sys.executable, "-c", text]) for text in (script, "# A comment.\n" + script)]
    assert list(map(int, outputs)) == [0, 2]
