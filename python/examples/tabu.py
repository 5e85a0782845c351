"""A tabu search with a parameter, compared at three tenures on two cores. examples/tabu.rs is the same in Rust."""

import math
from collections import deque

import stopbench


@stopbench.heuristic(revision="1", parameters={"tenure": stopbench.Number(7, least=0, most=1000)})
def tabu(search: stopbench.Search, tenure: int) -> stopbench.Pattern:
    stations = search.instance().stations()
    recent: deque[int] = deque(maxlen=tenure)
    search.set(search.random_pattern())
    while not search.exhausted():
        scores = search.try_flips().ravel()
        flip = int(scores.argmin())
        # A recent flip is made again only if it gives the best pattern so far.
        if flip in recent and not stopbench.improves(scores[flip], search.best_z()):
            scores[list(recent)] = math.inf
            flip = int(scores.argmin())
        if scores[flip] == math.inf:
            break
        search.flip(*divmod(flip, stations))
        recent.append(flip)
    return search.best()


if __name__ == "__main__":
    print(stopbench.run("hard", [tabu, "tabu:tenure=3/15", "best"], repeats=5, instances=["35x*"], jobs=2))
