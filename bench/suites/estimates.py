"""How near EXPLAIN's row count is to the truth, and what planning costs, beside GiST."""

import re
import statistics
from dataclasses import dataclass, replace

from bench import contest, race, report, tables
from bench.context import Bench
from bench.indexes import GIST, RFAMILY, Index
from bench.session import Session
from bench.suites.postgis import linestrings
from bench.tables import Data, data_set

ROWS = 1_000_000
INDEXES = [RFAMILY, GIST]
WINDOWS_A_KIND = 150
LARGEST_WINDOW = 300_000
PARTITIONS = 8
FACTOR = 3
# The North Atlantic's shores.  Its western and eastern sides cross crowded coasts.
WEST, SOUTH, EAST, NORTH = -100, 40, 20, 90
REGION = f"box '({WEST},{SOUTH}),({EAST},{NORTH})'"

TITLES = {
    "whole": "",
    "deleted": ", after 99% of a region's rows were deleted and vacuumed",
    "partitioned": f", in {PARTITIONS} partitions by id",
}
# For each type, its conditions on a window, and a quick way to count the rows that pass each.
CONDITIONS = {
    "box": {"key && {}": "key && {}"},
    "linestring": {
        "key && {}": "key && {}",
        "ST_Intersects(key, {})": "key && {0} AND CASE WHEN key @ ST_Expand({0}, -0.001) THEN true "
                                  "ELSE ST_Intersects(key, {0}) END",
    },
}


@dataclass(frozen=True)
class Window:
    group: str
    corners: list[str]

    def literal(self, type_name: str) -> str:
        corners = ", ".join(self.corners)
        return f"box '{corners}'" if type_name == "box" else f"ST_MakeEnvelope({corners})"


def window_table(db: Session, data: Data) -> str:
    """Squares that reach the nth nearest row, with the logarithm of n spread evenly."""
    def query() -> str:
        points = replace(data, type="point").table(db)
        GIST.expose(db, points)
        pick = f"ORDER BY hashint4(id) LIMIT {WINDOWS_A_KIND}"
        return f"""
            WITH centres (kind, centre) AS (
                (SELECT 'on rows', key FROM {points} {pick})
                UNION ALL
                SELECT 'at random places', point(360 * random() - 180, 140 * random() - 60)
                FROM generate_series(1, {WINDOWS_A_KIND})
                UNION ALL
                (SELECT 'edge', point(side, key[1])
                 FROM {points}, unnest(ARRAY[{WEST}, {EAST}]) side
                 WHERE abs(key[0] - side) < 0.5 AND key[1] > {SOUTH} {pick})
                UNION ALL
                (SELECT 'region', key FROM {points} WHERE key <@ {REGION} AND id % 2 = 0
                 ORDER BY hashint4(-id) LIMIT {WINDOWS_A_KIND // 2})),
            sized AS MATERIALIZED (
                SELECT *, floor({min(LARGEST_WINDOW, data.rows // 3)} ^ random())::int AS nth
                FROM centres)
            SELECT row_number() OVER () AS n, kind, box(circle(centre, (
                SELECT key <-> centre FROM {points} ORDER BY 1 OFFSET nth LIMIT 1))) AS area
            FROM sized"""

    return tables.create(db, f"estimate_windows_{data.rows}", query)


def windows(db: Session, data: Data, state: str) -> list[Window]:
    group, kinds = "kind", "kind NOT IN ('edge', 'region')"
    if state == "deleted":
        group = (f"CASE WHEN area <@ {REGION} THEN 'in the region' "
                 f"WHEN area && {REGION} THEN 'across its edge' ELSE 'outside it' END")
        kinds = "true"
    rows = db.run(f"SELECT {group}, (area[1])[0], (area[1])[1], (area[0])[0], (area[0])[1] "
                  f"FROM {window_table(db, data)} WHERE {kinds} ORDER BY 1, n")
    return [Window(row[0], row[1:]) for row in rows]


def prepare(db: Session, data: Data, index: Index, state: str) -> str:
    table = f"scratch.{index.method}"
    source = data.table(db) if data.type == "box" else linestrings(db, data)
    report.progress(f"making {source} {state} for {index.name}")
    db.run(f"DROP TABLE IF EXISTS {table}")
    if state == "partitioned":
        size = data.rows // PARTITIONS + 1
        db.run(f"CREATE TABLE {table} (LIKE {source}) PARTITION BY RANGE (id)",
               *(f"CREATE TABLE {table}_{n} PARTITION OF {table} "
                 f"FOR VALUES FROM ({n * size}) TO ({(n + 1) * size})" for n in range(PARTITIONS)))
    else:
        db.run(f"CREATE TABLE {table} (LIKE {source})")
    db.run(f"INSERT INTO {table} SELECT * FROM {source} ORDER BY id",
           f"CREATE INDEX ON {table} USING {index.method} (key)")
    if state == "deleted":
        db.run(f"DELETE FROM {table} WHERE center(key::box) <@ {REGION} AND id % 100 <> 0")
    db.vacuum(table)
    return table


def explain(db: Session, statements: list[str]) -> tuple[list[int], float]:
    """The rows that each is expected to return, and the mean µs that planning took."""
    lines = [row[0] for row in db.run(*(f"EXPLAIN (SUMMARY) {text}" for text in statements))]
    plans = re.findall(r"rows=(\d+).*?Planning Time: ([\d.]+)", "\n".join(lines), re.DOTALL)
    return ([int(rows) for rows, _ in plans],
            statistics.fmean(float(time) for _, time in plans) * 1000)


def is_near(estimate: int, truth: int) -> bool:
    low, high = sorted((max(estimate, 1), max(truth, 1)))
    return high <= FACTOR * low


def compare(bench: Bench, data: Data, state: str, made: dict[Index, str],
            condition: str) -> list[list[str]]:
    chosen = windows(bench.db, data, state)
    literals = [window.literal(data.type) for window in chosen]
    name = condition.format("window")
    line = f"estimates {data.name} {state} {name}"
    groups = {group: [n for n, window in enumerate(chosen) if window.group == group]
              for group in dict.fromkeys(window.group for window in chosen)}
    groups["all windows"] = list(range(len(chosen)))

    with contest.connections(bench, INDEXES) as sessions:
        counting = CONDITIONS[data.type][condition]
        counts = {index: [int(db.value(f"SELECT count(*) FROM {made[index]} "
                                       f"WHERE {counting.format(text)}")) for text in literals]
                  for index, db in sessions.items()}
        contest.agree(line, counts)
        truth = next(iter(counts.values()))

        def measure(index: Index) -> dict[str, float]:
            estimates, planning = explain(sessions[index], [
                f"SELECT * FROM {made[index]} WHERE {condition.format(text)}" for text in literals])
            shares = {group: 100 * statistics.fmean(is_near(estimates[n], truth[n]) for n in places)
                      for group, places in groups.items()}
            return {**shares, "planning": planning}

        figures = race.race_several(bench, line, INDEXES, measure, bench.options.repeat,
                                    contest.backend(sessions), gains=groups)

    def spread(places: list[int]) -> str:
        found = sorted(truth[n] for n in places)
        return f"{found[0]:,} / {found[len(found) // 2]:,} / {found[-1]:,}"

    return [*([f"`{name}`, {group}", str(len(places)), spread(places),
               *(str(figures[group][index]).replace(" ±0%", "") for index in INDEXES)]
              for group, places in groups.items()),
            [f"`{name}`, µs to plan", "", "",
             *(str(figures["planning"][index]) for index in INDEXES)]]


def run(bench: Bench) -> None:
    options = bench.options
    contest.use_defaults(bench)
    for type_name in options.types_among(*CONDITIONS):
        if type_name == "linestring":
            contest.use_postgis(bench)
        data = data_set("borders", options.rows or ROWS, type_name)
        for state in filter(options.wants, TITLES):
            made = {index: prepare(bench.db, data, index, state) for index in bench.chosen(INDEXES)}
            report.table(
                f"Estimates within a factor of {FACTOR}, % of windows: {data.title}{TITLES[state]}",
                ["condition", "windows", "true rows: least / median / most", "rfamily", "GiST"],
                [row for condition in CONDITIONS[type_name]
                 for row in compare(bench, data, state, made, condition)])
