"""geography, and geometry with heights, beside PostGIS's GiST classes for them."""

import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from bench import contest, inserts, race, report, tables, world
from bench.context import Bench
from bench.indexes import GIST, RFAMILY, Index
from bench.queries import INDEX_SCAN, Query
from bench.session import Session, literal
from bench.suites import postgis
from bench.suites.postgis import Work, join, row

ROWS = 1_000_000
INSERTED_ROWS = 100_000
PROBES = 1000
STATEMENTS = 200
# Each probe has so many rows within its radius, and is up to so many degrees from one.
WINDOW_ROWS = 100
STRAY = 0.05

METRES_A_DEGREE = 111_000
IN_SPACE = [replace(RFAMILY, column="key geometry_ops_nd"),
            replace(GIST, column="key gist_geometry_ops_nd")]


@dataclass(frozen=True)
class Space:
    """How a type places a longitude and latitude, and finds what is near."""

    indexes: Sequence[Index]
    type: str
    point: Callable[[str, str], str]
    distance: str
    within: str
    window: str


def on_a_hill(x: str, y: str) -> str:
    """In metres.  The made-up hills are up to 2,000 m high, and some tens of kilometres apart."""
    return (f"ST_MakePoint({METRES_A_DEGREE} * {x}, {METRES_A_DEGREE} * {y}, "
            f"1000 * (1 + sin(9 * {x}) * cos(13 * {y})))")


GLOBE = Space(postgis.INDEXES, "geography", "ST_Point({}, {}, 4326)".format, "<->", "ST_DWithin",
              "&& _ST_Expand")
HILLS = Space(IN_SPACE, "geometry", on_a_hill, "<<->>", "ST_3DDWithin", "&&& ST_Expand")


def make_probes(db: Session, space: Space, table: str, spots: str) -> str:
    """spots is a query for (id, x, y)."""
    def query() -> str:
        space.indexes[-1].expose(db, table)
        centre = space.point("x", "y")
        distance = f"key {space.distance} centre"
        return f"""
            SELECT n, centre, (SELECT {distance} FROM {table} ORDER BY {distance}
                               OFFSET {WINDOW_ROWS} LIMIT 1) * 0.9999 AS radius
            FROM (SELECT (row_number() OVER ())::int AS n, {centre}::{space.type} AS centre
                  FROM (SELECT x + {STRAY} * (2 * random() - 1) AS x,
                               y + {STRAY} * (2 * random() - 1) AS y
                        FROM ({spots}) s ORDER BY hashint4(id) LIMIT {PROBES}) s) c"""

    return tables.create(db, f"{table}_probes", query)


def nearest(space: Space, table: str, centre: str) -> str:
    distance = f"key {space.distance} {centre}"
    return f"SELECT id, {distance} AS distance FROM {table} ORDER BY {distance} LIMIT 5"


def within(space: Space, table: str, centre: str, radius: str) -> str:
    return f"SELECT count(*), sum(id) FROM {table} WHERE {space.within}(key, {centre}, {radius})"


def probe_work(space: Space, near: str) -> Work:
    for label, radius in (("", "p.radius"), (", a tenth as far", "p.radius / 10")):
        yield "radius", space.within + label, join(near, PROBES,
                                                   f"{space.within}(t.key, p.centre, {radius})")
    yield "window", f"{space.window.split()[0]} window", join(
        near, PROBES, f"t.key {space.window}(p.centre, p.radius)")
    yield "nearest5", "nearest 5", Query(
        f"{near} p, LATERAL ({nearest(space, '{table}', 'p.centre')}) t", PROBES,
        "sum(t.distance)", INDEX_SCAN, "count(t.id)")


def insert_rows(bench: Bench, table: str, size: int,
                indexes: Sequence[Index]) -> Iterator[list[str]]:
    """In random order, into an empty table.  The time includes the table's part."""
    if not bench.options.wants("insert"):
        return
    db, count = bench.db, min(size, INSERTED_ROWS)
    source = tables.create(db, f"{table}_shuffled",
                           lambda: f"SELECT * FROM {table} ORDER BY hashint4(id), id LIMIT {count}")

    def measure(index: Index) -> float:
        inserts.prepare(db, index, source)
        cost = inserts.insert(db, source)
        if index.method == RFAMILY.method:
            db.run(f"SELECT rfamily_check({literal(index.relation(inserts.TARGET))}, true)")
        return cost.microseconds

    yield row(f"INSERT of {count:,}, µs a row", indexes,
              race.race(bench, f"{table} insert", indexes, measure))


def statements(db: Session, space: Space, table: str, near: str) -> dict[str, list[str]]:
    """Each has a count and a checksum for its answer."""
    places = [(f"'{centre}'::{space.type}", radius) for centre, radius in
              db.run(f"SELECT centre, radius FROM {near} ORDER BY n LIMIT {STATEMENTS}")]
    five = "SELECT count(id), sum(distance)::float4 FROM"
    return {
        "a radius": [within(space, table, *place) for place in places],
        "a radius, prepared": [f"EXECUTE within({centre}, {radius})" for centre, radius in places],
        "ten times the radius": [within(space, table, centre, f"10 * {radius}")
                                 for centre, radius in places[:STATEMENTS // 10]],
        "nearest 5": [f"{five} ({nearest(space, table, centre)}) s" for centre, _ in places],
        f"a radius join of {PROBES:,}": [f"SELECT count(*), sum(id) FROM {near} p JOIN {table} "
                                         f"ON {space.within}(key, p.centre, p.radius)"],
        f"nearest 5 for each of {PROBES:,}": [
            f"{five} {near} p, LATERAL ({nearest(space, table, 'p.centre')}) t"],
    }


def whole_row(bench: Bench, space: Space, table: str, sessions: contest.Sessions, label: str,
              batch: Sequence[str]) -> list[str]:
    answers = {}

    def measure(index: Index) -> float:
        """Hiding the other index empties the caches of plans, which the first pass fills."""
        index.expose(bench.db, table)
        answers[index] = sessions[index].rehearse(batch, quiet=False)[1]
        return sessions[index].rehearse(batch)[0] * 1e6 / len(batch)

    figures = race.race(bench, f"{table} whole {label}", space.indexes, measure,
                        backend=contest.backend(sessions))
    contest.agree(label, answers)
    found = statistics.fmean(int(count) for answer in answers.values() for count, _ in answer)
    return row(f"whole statement: {label}, µs", space.indexes, figures, found)


def whole_rows(bench: Bench, space: Space, table: str, near: str) -> Iterator[list[str]]:
    """The planner is left alone, and planning counts."""
    if not bench.options.wants("whole"):
        return
    with contest.connections(bench, space.indexes) as sessions:
        for db in sessions.values():
            db.run(*(f"SET {name} = '{value}'" for name, value in contest.DEFAULTS.items()),
                   f"PREPARE within({space.type}, float8) AS {within(space, table, '$1', '$2')}")
        for label, batch in statements(bench.db, space, table, near).items():
            yield whole_row(bench, space, table, sessions, label, batch)


def compare(bench: Bench, title: str, space: Space, table: str, size: int, spots: str) -> None:
    near = make_probes(bench.db, space, table, spots)
    report.table(f"{title}, {size:,} rows", postgis.HEADER,
                 chain(postgis.measure(bench, table, size, space.indexes, probe_work(space, near)),
                       insert_rows(bench, table, size, space.indexes),
                       whole_rows(bench, space, table, near)))


def compare_borders(bench: Bench, title: str, space: Space, typmod: str, size: int) -> None:
    segments = tables.segments(bench.db, size)
    line = f"ST_MakeLine({space.point('x0', 'y0')}, {space.point('x1', 'y1')})"
    table = tables.create(bench.db, f"{space.type}_lines_{size}", lambda: (
        f"SELECT id, {line}::{space.type}({typmod}) AS key FROM ({segments}) s"))
    compare(bench, f"Border segments {title}", space, table, size,
            f"SELECT id, x0 AS x, y0 AS y FROM ({segments}) s")


def run(bench: Bench) -> None:
    db, options = bench.db, bench.options
    contest.use_postgis(bench)
    size = tables.data_set("borders", options.rows or ROWS).rows

    if options.types_among("linestring"):
        compare_borders(bench, "as geography", GLOBE, "LineString", size)
        compare_borders(bench, "with heights", HILLS, "LineStringZ", size)
    if options.types_among("point"):
        spots = f"SELECT id, key[0] AS x, key[1] AS y FROM {world.crowd(db, size)}"
        table = tables.create(db, f"geography_points_{size}", lambda: (
            f"SELECT id, {GLOBE.point('x', 'y')}::geography(Point) AS key FROM ({spots}) s"))
        compare(bench, "Points round cities from GeoNames (CC BY), as geography", GLOBE, table,
                size, spots)
