#!/usr/bin/env python3
"""Write the three Shinkansen instances.

Station names and fare kilometres are facts. All else is a model's estimate, since no station-to-station
demand is public: the catchments, the daily totals, the speeds and the baseline patterns. They were set before any plan
was run, and must not be adjusted towards a result.
"""

import json
from dataclasses import dataclass
from pathlib import Path

DEMAND_NOTE = "a model's estimate (gravity model on model-estimated catchments), not observed trips."
TODAY_NOTE = "an illustrative baseline, a model's estimate, not the timetable."
RUN_TIMES_NOTE = "a model's estimate from the distances and a mean speed, not the timetable."
SEATS_NOTE = "a model's estimate: enough for the busiest section to be 90% full on average, not a real train's."
DEMAND_CYCLES = 34
"""A day's trips are taken to fill 17 hours in each direction."""
CITY_SPEED = 110
"""The km/h of a non-stop train on the curves through Tokyo."""


@dataclass(frozen=True)
class Line:
    file: str
    name: str
    daily_trips: int
    stations: str
    """Name, kilometres from Tokyo and catchment in thousands of people, for each station."""
    trains: list[str]
    """Each train's stops; `A..B` is every station from A to B."""
    speed: int
    """The mean speed of a train that does not stop, in km/h."""
    slow_until: str
    """The last station of the slow stretch through Tokyo."""
    single_track: tuple[str, ...] = ()
    """The stations that have no passing track."""


LINES = [
    Line(
        "tokaido-sanyo",
        "Tokaido-Sanyo Shinkansen",
        550_000,
        """Tokyo 0.0 18000, Shinagawa 6.8 7000, Shin-Yokohama 28.8 6000, Odawara 83.9 700, Atami 104.6 250,
        Mishima 120.7 650, Shin-Fuji 146.2 380, Shizuoka 180.2 1100, Kakegawa 229.3 350, Hamamatsu 257.1 950,
        Toyohashi 293.6 750, Mikawa-Anjo 336.3 400, Nagoya 366.0 7500, Gifu-Hashima 396.3 400,
        Maibara 445.9 600, Kyoto 513.6 3800, Shin-Osaka 552.6 11000, Shin-Kobe 589.5 2000,
        Nishi-Akashi 612.3 600, Himeji 644.3 850, Aioi 665.0 120, Okayama 732.9 2200, Shin-Kurashiki 758.1 250,
        Fukuyama 791.2 700, Shin-Onomichi 811.3 120, Mihara 822.8 120, Higashi-Hiroshima 862.4 200,
        Hiroshima 894.2 2000, Shin-Iwakuni 935.6 130, Tokuyama 982.7 280, Shin-Yamaguchi 1027.0 500,
        Asa 1062.1 80, Shin-Shimonoseki 1088.7 250, Kokura 1107.7 1500, Hakata 1174.9 4000""",
        [
            "Tokyo..Shin-Yokohama Nagoya Kyoto..Shin-Kobe Okayama Hiroshima Kokura Hakata",
            "Tokyo..Shin-Yokohama Nagoya Kyoto..Shin-Kobe Okayama Fukuyama Hiroshima Shin-Yamaguchi Kokura Hakata",
            "Tokyo..Shin-Yokohama Nagoya Kyoto Shin-Osaka",
            "Tokyo..Shin-Yokohama Shizuoka Hamamatsu Nagoya Kyoto..Okayama",
            "Tokyo..Odawara Nagoya..Shin-Osaka",
            "Shin-Osaka Shin-Kobe Himeji Okayama Fukuyama Hiroshima Tokuyama Kokura Hakata",
            "Tokyo..Hakata",
        ],
        speed=265,
        slow_until="Shin-Yokohama",
        single_track=("Atami", "Shin-Kobe"),
    ),
    Line(
        "tohoku",
        "Tohoku Shinkansen",
        180_000,
        """Tokyo 0 18000, Ueno 3.6 4000, Omiya 30.3 5500, Oyama 80.6 500, Utsunomiya 109.5 1100,
        Nasushiobara 157.8 250, Shin-Shirakawa 185.4 140, Koriyama 226.7 800, Fukushima 272.8 800,
        Shiroishi-Zao 306.8 80, Sendai 351.8 2200, Furukawa 395.0 200, Kurikoma-Kogen 416.2 130,
        Ichinoseki 445.1 190, Mizusawa-Esashi 470.1 130, Kitakami 487.5 140, Shin-Hanamaki 500.0 130,
        Morioka 535.3 1200""",
        [
            "Tokyo..Omiya Sendai Morioka",
            "Tokyo..Omiya Utsunomiya Koriyama Fukushima Sendai..Morioka",
            "Tokyo..Omiya Utsunomiya Koriyama Fukushima Sendai",
            "Tokyo..Morioka",
        ],
        speed=290,
        slow_until="Omiya",
    ),
    Line(
        "joetsu",
        "Joetsu Shinkansen",
        100_000,
        """Tokyo 0 18000, Ueno 3.6 4000, Omiya 30.3 5500, Kumagaya 64.7 500, Honjo-Waseda 86.0 200,
        Takasaki 105.0 1300, Jomo-Kogen 151.6 80, Echigo-Yuzawa 199.2 120, Urasa 228.9 90, Nagaoka 270.6 500,
        Tsubame-Sanjo 293.8 230, Niigata 333.9 1100""",
        [
            "Tokyo..Omiya Takasaki Nagaoka Niigata",
            "Tokyo..Omiya Takasaki Echigo-Yuzawa..Niigata",
            "Tokyo..Echigo-Yuzawa",
            "Tokyo..Niigata",
        ],
        speed=250,
        slow_until="Omiya",
    ),
]


def attraction(kilometres: float) -> float:
    """One over distance, times the share of such trips that take the Shinkansen: half at 100 km."""
    return kilometres / (kilometres**2 + 100.0**2)


def stops(train: str, names: list[str]) -> list[int]:
    ranges = [[names.index(name) for name in item.split("..")] for item in train.split()]
    return [station for ends in ranges for station in range(ends[0], ends[-1] + 1)]


def instance(line: Line) -> str:
    rows = [station.split() for station in line.stations.split(",")]
    names, places, people = [row[0] for row in rows], [float(row[1]) for row in rows], [int(row[2]) for row in rows]
    every = range(len(rows))
    pull = [[people[r] * people[s] * attraction(places[s] - places[r]) if r < s else 0 for s in every] for r in every]
    scale = line.daily_trips / sum(map(sum, pull))
    trains = [stops(train, names) for train in line.trains]

    demand = [[round(scale * value) for value in row] for row in pull]
    riders = [
        sum(sum(row[at + 1 :]) for row in demand[: at + 1]) / sum(train[0] <= at < train[-1] for train in trains)
        for at in every[:-1]
    ]
    seats = int(round(max(riders) / DEMAND_CYCLES / 0.9, -1))
    speeds = [CITY_SPEED if station < names.index(line.slow_until) else line.speed for station in every]
    run_times = [round(3600 * (places[at + 1] - places[at]) / speeds[at]) for at in every[:-1]]
    tracks = ", ".join(["default = 2", *(f"{json.dumps(name)} = 1" for name in line.single_track)])

    def listed(items: list[object]) -> str:
        return "[\n" + "".join(f"  {json.dumps(item)},\n" for item in items) + "]"

    return f"""\
# Written by scripts/shinkansen.py. The demand (trips a day), `today`, running times and seats are a model's estimates.
format = 1
name = {json.dumps(line.name)}
stations = {json.dumps(names)}
trains = {len(trains)}
ends = {listed([[names[train[0]], names[train[-1]]] for train in trains])}
today_note = {json.dumps(TODAY_NOTE)}
today = {listed(["".join(str(int(station in train)) for station in every) for train in trains])}
demand_note = {json.dumps(DEMAND_NOTE)}
demand = {listed(list(demand))}

[line]
run_times_note = {json.dumps(RUN_TIMES_NOTE)}
run_times = {run_times}
tracks = {{ {tracks} }}

[timetable]
seats_note = {json.dumps(SEATS_NOTE)}
seats = {seats}
demand_cycles = {DEMAND_CYCLES}
"""


if __name__ == "__main__":
    folder = Path(__file__).resolve().parent.parent / "instances" / "shinkansen"
    folder.mkdir(exist_ok=True)
    for each in LINES:
        (folder / f"{each.file}.toml").write_text(instance(each), encoding="utf-8")
