"""The installed command, and the calls that do what `generate`, `prove`, `keep` and `import` do."""

import datetime
import json
import os
import signal
import subprocess
import sysconfig
import time
from pathlib import Path

import pytest
from conftest import ROOT, gravity

import stopbench

INSTALLED = Path(sysconfig.get_path("scripts"), "stopbench")
VALLEY = ROOT / "examples/valley"


def installed(*words, **options):
    return subprocess.run([INSTALLED, *words], **{"capture_output": True, "text": True, **options})


def test_the_installed_command_prints_and_ends_as_the_program_does(command):
    words = ["solve", ROOT / "tests/cases/five-stations.csv", "--trains", "3", "--method", "exact"]
    assert installed(*words).stdout.encode() == command(*words)
    failed, misused = installed("solve", b"missing-\xff.csv", "--trains", "2"), installed("solve", "--no-such-flag")
    assert (failed.returncode, failed.stdout) == (1, "") and failed.stderr.startswith("error: missing-")
    assert misused.returncode == 2 and "Usage: stopbench solve" in misused.stderr
    assert installed("--version").stdout == f"stopbench {stopbench.__version__}\n"


def test_a_reader_that_has_gone_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    ended = installed("list", capture_output=False, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (ended.returncode, ended.stderr) == (0, "")


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_command_with_130_and_no_traceback(sent):
    words = [INSTALLED, "run", "--instances=7x2*", "--heuristics=annealing", "--time-limit=3600", "--out=out"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as child:
        try:
            while not Path("out/store/experiment.json").exists() and child.poll() is None:
                time.sleep(0.02)
            child.send_signal(sent)
            errors = child.communicate(timeout=60)[1]
            assert child.returncode == 130 and "interrupted" in errors and "Traceback" not in errors
        finally:
            child.kill()


def test_a_generated_suite_is_the_commands_and_its_proofs_are_used():
    folder = stopbench.generate(stations=8, trains=3, family=["gravity", "uniform"], seed=4, out="paper")
    installed("generate", "--stations=8", "--trains=3", "--family=gravity,uniform", "--seed=4", "--out=other")
    assert {file.name: file.read_text() for file in folder.iterdir()} == {
        file.name: file.read_text() for file in Path("other").iterdir()
    }
    proofs = stopbench.prove("paper", gamma=0.5)
    assert proofs["proven"] == [True, True] and (folder / "references.json").exists()
    assert stopbench.run(folder, ["greedy"], 1, gamma=0.5).problems["z_min"] == proofs["z_min"]
    assert len(list(stopbench.generate("paper", seed=1, out="draw").iterdir())) == 40


def with_poor_reference():
    """A suite of one problem whose stored reference is the all-stop pattern; that problem's name, and its optimum."""
    folder = stopbench.generate(stations=6, trains=2, family="gravity", out="suite")
    [proof] = stopbench.prove(folder)
    z = stopbench.score(folder / f"{proof['instance']}.toml", "111111,111111")
    stored = json.loads((folder / "references.json").read_text())
    [references] = (value for value in stored.values() if isinstance(value, dict | list))
    [reference] = references.values() if isinstance(references, dict) else references
    reference |= {"pattern": "111111,111111", "z": z, "lower_bound": 0, "proven": False}
    (folder / "references.json").write_text(json.dumps(stored))
    return proof


@pytest.mark.parametrize("source", ["results", "folder", "pattern"])
def test_a_better_pattern_is_kept(source):
    proof = with_poor_reference()
    results = stopbench.run("suite", ["best"], 1, "out")
    given = {"results": [results], "folder": ["out"], "pattern": [{proof["instance"]: proof["pattern"]}, "suite"]}
    [kept] = stopbench.keep(*given[source])
    assert kept["stored"] and kept["z"] == proof["z_min"] < kept["reference"]
    assert stopbench.keep(*given[source])["stored"] == [False]
    assert len(stopbench.keep(stopbench.run("suite", ["best"], 1))) == 0


def test_a_folder_of_matrices_is_a_suite():
    Path("lines").mkdir()
    for stations in (5, 6):
        Path(f"lines/line-{stations}.csv").write_text("\n".join(",".join(map(str, row)) for row in gravity(stations)))
    results = stopbench.run("lines", ["greedy"], 1, trains=3)
    assert (results.problems["instance"], results.problems["trains"]) == (["line-5", "line-6"], [3, 3])
    assert stopbench.prove("lines", trains=3)["z_min"] == results.problems["z_min"]
    with pytest.raises(stopbench.InputError, match="give `trains=`"):
        stopbench.run("lines", ["greedy"])


def test_an_import_is_the_commands():
    assert any(name.startswith("Harbour") for name in stopbench.feed(VALLEY / "gtfs").stations["name"])
    line = (VALLEY / "gtfs", "Harbour", "Summit", datetime.date(2031, 3, 4), "07:00")
    imported = stopbench.import_gtfs(*line, demand=VALLEY / "counts.csv", counts=True, out="new/line.toml")
    flags = ["--from=Harbour", "--to=Summit", "--date=2031-03-04", "--start=07:00", "--counts"]
    installed("import", VALLEY / "gtfs", *flags, "--demand", VALLEY / "counts.csv", "--out=new/other.toml")
    assert imported.path.read_text() == Path("new/other.toml").read_text() and imported.remarks
    assert len(stopbench.solve(imported, effort=0.01).pattern) == 4


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (lambda: stopbench.generate("huge", out="out"), "huge"),
        (lambda: stopbench.generate(stations=8, out="out"), "`trains=`"),
        (lambda: stopbench.generate(stations=8, trains=2, family="gravty", out="out"), "gravity"),
        (lambda: stopbench.prove("hard"), "no folder"),
        (lambda: stopbench.keep({"7x2-gravty": "1,1"}, "paper"), "7x2-gravity"),
        (lambda: stopbench.keep({"7x2-gravity": "101,111"}, "paper"), "stations"),
        (lambda: stopbench.keep({"a": "11"}), "`suite=`"),
        (lambda: stopbench.import_gtfs(VALLEY / "gtfs", "Harbour", "Summit", "2031-03-04", "7", out="a.toml"), "HH:MM"),
        (lambda: stopbench.import_gtfs(VALLEY / "gtfs", "A", "B", "2031-03-04", "07:00", out="a.csv"), ".toml"),
    ],
)
def test_a_wrong_request_is_refused_and_writes_nothing(call, text):
    with pytest.raises(stopbench.Error, match=text):
        call()
    assert not os.listdir()
