"""geometry columns, beside PostGIS's GiST class: borders as linestrings and as polygons."""

from collections.abc import Iterator, Sequence
from typing import Optional

from bench import borders, probes, programs, queries, race, report, tables
from bench.context import Bench
from bench.indexes import GIST, RFAMILY, Index
from bench.queries import INDEX_SCAN, Query
from bench.race import Figures
from bench.session import Session
from bench.tables import Data, data_set

ROWS = 1_000_000
JOINED_POINTS = 200_000
JOINED_VERTICES = 10_000
INDEXES = [RFAMILY, GIST]
HEADER = ["work", "rows found", "rfamily", "GiST", "GiST / rfamily"]

# Conditions on a row t and a probe p, whose window holds about 100 segments.
WINDOW_PREDICATES = (
    "ST_Intersects(t.key, p.area)", "ST_Contains(p.area, t.key)", "ST_Within(t.key, p.area)",
    "ST_Covers(p.area, t.key)", "ST_CoveredBy(t.key, p.area)", "ST_ContainsProperly(p.area, t.key)",
    "ST_Crosses(t.key, p.area)", "ST_DWithin(t.key, p.centre, p.radius)",
)

# A line's name for --lines, its label, and its query.
Work = Iterator[tuple[str, str, Query]]


def join(probe_table: str, count: int, condition: str) -> Query:
    return Query(f"{probe_table} p JOIN {{table}} t ON {condition}", count, "sum(p.n # t.id)",
                 INDEX_SCAN, "count(t.id)")


def linestrings(db: Session, data: Data) -> str:
    return tables.create(db, f"linestrings_{data.rows}", lambda: (
        "SELECT id, ST_MakeLine(ST_Point(x0, y0), ST_Point(x1, y1)) AS key "
        f"FROM ({tables.segments(db, data.rows)}) s"))


def polygons(db: Session) -> str:
    def load(table: str) -> None:
        db.run(f"CREATE TABLE {table} (id int, key geometry)")
        db.load(table, borders.cached("polygons.copy"))

    return tables.fill(db, "polygons", load)


def as_geometry(db: Session, probe_table: str) -> str:
    return tables.create(db, f"{probe_table}_geometry", lambda: (
        "SELECT n, centre::geometry, polygon(area)::geometry AS area, width(area) / 2 AS radius "
        f"FROM {probe_table}"))


def linestring_work(db: Session, data: Data) -> Work:
    yield "probe", "&& probe", join(as_geometry(db, probes.spots(db, data, 20_000)), 20_000,
                                    "t.key && p.centre")
    yield "nearest5", "nearest 5", queries.nearest(as_geometry(db, probes.strays(db, data, 2000)),
                                                   2000, 5, INDEX_SCAN)
    windows = as_geometry(db, probes.windows(db, data, 300, 100))
    for condition in WINDOW_PREDICATES:
        yield "predicates", condition.split("(")[0], join(windows, 300, condition)

    # No segment overlaps or equals a window, and only a level one can be overlapped exactly.
    lines = tables.create(db, f"level_lines_{data.rows}", lambda: f"""
        SELECT id AS n, key AS same,
               ST_Translate(key, (ST_XMax(key) - ST_XMin(key)) / 2, 0) AS slid,
               ST_MakeLine(ST_EndPoint(key), ST_Translate(ST_EndPoint(key), 0, 0.001)) AS next
        FROM {linestrings(db, data)}
        ORDER BY ST_YMax(key) - ST_YMin(key), hashint4(id) LIMIT 3000""")
    for condition in ("ST_Touches(t.key, p.next)", "ST_Overlaps(t.key, p.slid)",
                      "ST_Equals(t.key, p.same)"):
        yield "predicates", condition.split("(")[0], join(lines, 3000, condition)


def polygon_work(db: Session) -> Work:
    """A polygon has up to a million vertices, so queries that read them get few probes."""
    spots = tables.create(db, "polygon_spots", lambda: (
        "SELECT id AS n, ST_Centroid(ST_Envelope(key)) AS centre FROM polygons "
        "ORDER BY hashint4(id) LIMIT 20000"))
    few = tables.create(db, "world_spots", lambda: (
        "SELECT n, ST_Point(360 * random() - 180, 130 * random() - 55) AS centre "
        "FROM generate_series(1, 30) n"))
    yield "probe", "&& probe", join(spots, 20_000, "t.key && p.centre")
    yield "nearest5", "nearest 5", queries.nearest(few, 30, 5, INDEX_SCAN)
    yield "predicates", "ST_Intersects, a point", join(few, 30, "ST_Intersects(t.key, p.centre)")
    yield "predicates", "ST_DWithin, a point", join(few, 30, "ST_DWithin(t.key, p.centre, 1)")


def point_in_polygon(bench: Bench, data: Data) -> None:
    """A probe for each polygon, but the giants: testing points against them hides all else."""
    db = bench.db
    near = probes.strays(db, data, JOINED_POINTS)
    points = tables.create(db, f"{near}_points",
                           lambda: f"SELECT n AS id, centre::geometry AS key FROM {near}")
    islands = tables.create(db, "islands", lambda: (
        f"SELECT id AS n, key FROM polygons WHERE ST_NPoints(key) <= {JOINED_VERTICES}"))
    count = int(db.value(f"SELECT count(*) FROM {islands}"))
    label = f"ST_Contains join with {count:,} polygons of up to {JOINED_VERTICES:,} vertices"
    compare(bench, "Points near borders", points, JOINED_POINTS,
            iter([("join", label, join(islands, count, "ST_Contains(p.key, t.key)"))]))


def row(label: str, indexes: Sequence[Index], figures: Figures,
        found: Optional[float] = None) -> list[str]:
    ours, gist = (figures[index] for index in indexes)
    return [label, report.number(found), str(ours), str(gist),
            f"**{report.ratio(gist.value, ours.value)}**"]


def measure(bench: Bench, table: str, size: int, indexes: Sequence[Index],
            work: Work) -> Iterator[list[str]]:
    """The indexes are rfamily's and then GiST's."""
    wants = bench.options.wants
    if wants("build"):
        yield row("CREATE INDEX, µs a row", indexes, race.race_builds(bench, table, size, indexes))
    if wants("size"):
        yield row("size, bytes a row", indexes, race.race_sizes(bench, table, size, indexes))
    for line, label, query in work:
        if wants(line):
            yield row(f"{label}, µs", indexes,
                      *race.race_query(bench, label, table, indexes, query))


def compare(bench: Bench, title: str, table: str, size: int, work: Work) -> None:
    report.table(f"{title}, {size:,} rows", HEADER, measure(bench, table, size, INDEXES, work))


def run(bench: Bench) -> None:
    db, options = bench.db, bench.options
    programs.install("test")
    db.run("CREATE EXTENSION IF NOT EXISTS postgis")
    if bench.chosen([RFAMILY]):
        db.run("CREATE EXTENSION rfamily_postgis")
    report.paragraph(f"PostGIS {db.value('SELECT postgis_lib_version()')}")

    data = data_set("borders", options.rows or ROWS)
    if options.types_among("linestring"):
        compare(bench, "Border segments as linestrings", linestrings(db, data), data.rows,
                linestring_work(db, data))
    if options.types_among("polygon"):
        compare(bench, "Countries' polygons", polygons(db), borders.POLYGONS, polygon_work(db))
        if options.wants("join"):
            point_in_polygon(bench, data)
