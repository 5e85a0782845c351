"""Tunes a heuristic with Optuna on one draw of problems, and reports it on another: `pip install optuna`."""

import optuna
from tabu import tabu

import stopbench

tuning, held_out = (stopbench.generate(stations=20, trains=4, seed=draw, out=f"out/draw-{draw}") for draw in (1, 2))
for folder in (tuning, held_out):
    stopbench.prove(folder, time_limit=10)


def mean_gap(trial: optuna.Trial) -> float:
    candidate = stopbench.with_parameters(tabu, tenure=trial.suggest_int("tenure", 1, 40))
    return float(stopbench.run(tuning, [candidate], repeats=5, jobs=2).summary[0]["mean_gap"])


study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0))
study.optimize(mean_gap, n_trials=15)
tuned = stopbench.with_parameters(tabu, **study.best_params)
print(stopbench.run(held_out, [tabu, tuned, "annealing"], repeats=10, jobs=2))
