import stopbench


def first_improvement(search: stopbench.Search) -> stopbench.Pattern:
    instance = search.instance()
    search.set(search.random_pattern())
    while not search.exhausted():
        train = search.rng().pick(instance.free_trains())
        for station in instance.choices(train):
            if search.try_move([(train, search.stops(train).toggled(station))]) < search.z():
                search.accept()
    return search.best()


if __name__ == "__main__":
    print(stopbench.run(suite="paper", heuristics=["greedy", first_improvement], repeats=3, out="out/mine"))
