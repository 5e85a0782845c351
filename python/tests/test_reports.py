"""An experiment's tables, plots and LaTeX are those of the command, on either measure."""

import pickle
from pathlib import Path

import pandas as pd
import pytest

import stopbench


def run(**options):
    return stopbench.run(
        "paper", ["greedy", "link-removal", "random-search"], 2, instances="9x*", effort=0.02, **options
    )


def test_the_tables_and_the_files_agree_on_the_gap():
    results = run(out="out", measure="gap", no_titles=True)
    for name, table in {"summary": results.summary, "pairs-gap": results.pairs_gap, "pairs": results.pairs}.items():
        written = pd.read_csv(f"out/{name}.csv")
        pd.testing.assert_frame_equal(table.to_pandas(), written[table.columns], check_dtype=False, atol=1e-6)
    assert results.runs["primal_integral"] == pytest.approx(list(pd.read_csv("out/runs.csv").primal_integral))
    assert results.latex() == Path("out/summary.tex").read_text() != results.report("index").latex()
    assert results.latex(by_problem=True) == Path("out/problems.tex").read_text()
    assert results.chart("anytime") == Path("out/plots/anytime.svg").read_text() != results.report().chart("anytime")
    assert str(pickle.loads(pickle.dumps(results))).startswith("Gap") and "gap_ci_low" in results._repr_html_()


def test_the_gap_leads_on_hard_and_the_index_elsewhere():
    hard = stopbench.run("hard", ["random-search"], 1, instances="35x6-commuter", effort=0.001)
    assert (hard.measure, hard.report("index").measure, run().measure) == ("gap", "index", "index")


def test_a_wrong_measure_or_plot_is_refused():
    with pytest.raises(stopbench.InputError, match="`measure=` cannot be 'z'"):
        run(measure="z", out="out")
    assert not Path("out").exists()
    with pytest.raises(stopbench.InputError, match="critical-difference"):
        run().chart("critical")
