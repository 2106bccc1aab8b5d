"""Whole PostGIS queries, beside GiST and beside GiST on a copy cut up by ST_Subdivide."""

import math
import re
import statistics
from contextlib import closing
from dataclasses import dataclass

from bench import borders, contest, pgbench, race, report
from bench.context import Bench
from bench.contest import Result, Sessions
from bench.errors import BenchError
from bench.indexes import GIST, RFAMILY, Index
from bench.session import Row, Session
from bench.world import SUBDIVIDED, World

POINTS = 1_000_000
INDEXES = [RFAMILY, GIST, SUBDIVIDED]
SMALL_CACHE = "256kB"
# This line takes GiST half an hour, so it runs only if --lines names it.
ON_REQUEST = "giants"
# Seconds for which pgbench's client should send statements.
CLIENT_ROUND = 0.3


@dataclass(frozen=True)
class Query:
    """A statement whose first column counts the rows found.

    If it has places, it is sent for each row of that query, with the columns as :x, :y, :z and :w.
    """

    line: str
    name: str
    statement: str
    expert: str = ""
    places: str = ""
    # "text", "execute" (PREPARE and EXECUTE), "pgbench", or "fresh" (a connection each).
    sent: str = "text"

    def texts(self) -> dict[Index, str]:
        return {RFAMILY: self.statement, GIST: self.statement,
                **({SUBDIVIDED: self.expert} if self.expert else {})}


def with_pieces(line: str, name: str, statement: str, places: str = "",
                sent: str = "text") -> Query:
    """A point lies in one piece of a polygon, so the expert only changes the table's name."""
    expert = re.sub(r"\b(countries|regions|australia)\b", r"\1_pieces", statement)
    expert = expert.replace("ST_Contains", "ST_Intersects")
    return Query(line, name, statement, expert, places, sent)


def meeting(name: str, polygons: str) -> Query:
    join = "FROM {} c JOIN lines l ON ST_Intersects(l.geom, c.geom)"
    return Query("lines", name, f"SELECT count(*), sum(c.id # l.id) {join.format(polygons)}",
                 "SELECT count(*), sum(a # b) FROM (SELECT DISTINCT c.id AS a, l.id AS b "
                 f"{join.format(polygons + '_pieces')}) s")


def spots(table: str, count: int) -> str:
    return f"SELECT ST_X(geom), ST_Y(geom) FROM {table} ORDER BY hashint4(id) LIMIT {count}"


HERE = "ST_Point(:x, :y, 4326)"
HOLDER = f"SELECT 1, id FROM countries WHERE ST_Contains(geom, {HERE})"
ISLET = f"SELECT 1, id FROM islets WHERE ST_Contains(geom, {HERE})"
NEIGHBOUR = f"SELECT 1, id FROM points WHERE ST_DWithin(geom, {HERE}, 1e-5)"
EACH = "FROM regions c JOIN points p ON ST_Contains(c.geom, p.geom) GROUP BY c.id"
DISCS = "SELECT ST_X(geom), ST_Y(geom), radius FROM discs ORDER BY id"
IN_DISC = f"SELECT count(*), sum(id) FROM points WHERE ST_DWithin(geom, {HERE}, :z)"

# id is in no spatial index, so a query that sums it fetches the rows.
QUERIES = [
    with_pieces("holder", "the polygon of each of 2,000 points, a join",
                "SELECT 1, v.id, c.id FROM visits v "
                "JOIN countries c ON ST_Contains(c.geom, v.geom)"),
    with_pieces("holder", "the polygon of each of 2,000 points, a subquery",
                "SELECT 1, v.id, (SELECT min(c.id) FROM countries c "
                "WHERE ST_Contains(c.geom, v.geom)) FROM visits v"),
    with_pieces("client", "the polygon of a point, from a client", HOLDER, spots("visits", 2000),
                "pgbench"),
    with_pieces("count", "count the points in each polygon of up to 40,000 vertices",
                f"SELECT count(*), c.id {EACH}"),
    Query("count", "count the points in each polygon of up to 40,000 vertices, a subquery",
          "SELECT (SELECT count(*) FROM points p WHERE ST_Contains(c.geom, p.geom)), c.id "
          "FROM regions c"),
    with_pieces("fetch", "fetch the points in each polygon of up to 40,000 vertices",
                f"SELECT count(*), c.id, sum(p.id) {EACH}"),
    with_pieces("giants", "count the points in each polygon, of any size",
                f"SELECT count(*), c.id {EACH}".replace("regions", "countries")),
    with_pieces("giants", "fetch the points in each polygon, of any size",
                f"SELECT count(*), c.id, sum(p.id) {EACH}".replace("regions", "countries")),
    Query("route", "points within 0.1° of a route of 5,000 vertices",
          "SELECT count(*), sum(p.id) FROM routes r JOIN points p "
          "ON ST_DWithin(p.geom, r.geom, 0.1)",
          "SELECT count(*), sum(id) FROM (SELECT DISTINCT p.id FROM routes_pieces r JOIN points p "
          "ON ST_DWithin(p.geom, r.geom, 0.1)) s"),
    Query("tiles", "lines that meet a tile",
          "SELECT count(*), sum(id) FROM lines "
          "WHERE ST_Intersects(geom, ST_MakeEnvelope(:x, :y, :z, :w, 4326))",
          places="SELECT ST_XMin(geom), ST_YMin(geom), ST_XMax(geom), ST_YMax(geom) FROM tiles "
                 "ORDER BY id"),
    Query("tiles", "lines that meet each of 200 tiles, a join",
          "SELECT count(*), t.id, sum(l.id) FROM tiles t "
          "JOIN lines l ON ST_Intersects(l.geom, t.geom) GROUP BY t.id"),
    meeting("lines that meet 5 large polygons, their own edges among them", "large"),
    meeting("lines that meet 5 large polygons, moved aside", "moved"),
    Query("radius", "points within a radius, fetched", IN_DISC, places=DISCS),
    Query("radius", "points within each of 100 radii, a join",
          "SELECT count(*), d.id, sum(p.id) FROM discs d "
          "JOIN points p ON ST_DWithin(p.geom, d.geom, d.radius) GROUP BY d.id"),
    Query("small", "one small polygon, ad hoc", ISLET, places=spots("landings", 500)),
    Query("small", "one small polygon, EXECUTE", ISLET, "", spots("landings", 500), "execute"),
    Query("small", "one small polygon, from a client", ISLET, "", spots("landings", 500),
          "pgbench"),
    Query("small", "one small polygon, a nested loop of 2,000",
          "SELECT count(i), sum(i) FROM (SELECT (SELECT min(i.id) FROM islets i "
          "WHERE ST_Contains(i.geom, l.geom)) AS i FROM landings l OFFSET 0) s"),
    Query("small", "one near point, ad hoc", NEIGHBOUR, places=spots("points", 500)),
    Query("small", "one near point, EXECUTE", NEIGHBOUR, "", spots("points", 500), "execute"),
    Query("fresh", "a connection's first query, a small polygon", ISLET, "", spots("landings", 10),
          "fresh"),
    with_pieces("fresh", "a connection's first query, the polygon of a point", HOLDER,
                spots("visits", 10), "fresh"),
    with_pieces("oversize", "a polygon too large for the cache, the points in it",
                "SELECT count(*), sum(p.id) FROM australia c "
                "JOIN points p ON ST_Contains(c.geom, p.geom)"),
    with_pieces("oversize", "a polygon too large for the cache, a point a statement",
                f"SELECT 1, id FROM australia WHERE ST_Contains(geom, {HERE})",
                "SELECT 125.01 + n / 2.0, -30.01 + n / 3.0 FROM generate_series(1, 30) n",
                "execute"),
    with_pieces("untyped", "untyped column: count the points in each polygon of up to 40,000",
                f"SELECT count(*), c.id {EACH}".replace("points", "untyped_points")),
    Query("untyped", "untyped column: points within a radius, fetched",
          IN_DISC.replace("points", "untyped_points"), places=DISCS),
    Query("builtin", "`point <@ polygon`, counted in each of 20",
          "SELECT count(*), c.id FROM plain_polygons c JOIN plain_points p ON p.geom <@ c.geom "
          "GROUP BY c.id"),
    Query("builtin", "`point <@ polygon`, fetched from each of 20",
          "SELECT count(*), c.id, sum(p.id) FROM plain_polygons c "
          "JOIN plain_points p ON p.geom <@ c.geom GROUP BY c.id"),
    Query("builtin", "`point <@ circle`, counted",
          "SELECT count(geom) FROM plain_points WHERE geom <@ circle(point(:x, :y), :z)", "",
          DISCS),
    Query("builtin", "`point <@ circle`, fetched",
          "SELECT count(*), sum(id) FROM plain_points WHERE geom <@ circle(point(:x, :y), :z)", "",
          DISCS),
]


def bind(statement: str, values: Row) -> str:
    return re.sub(r"(?<!:):([xyzw])\b", lambda name: values["xyzw".index(name[1])], statement)


def prepare(world: World, query: Query, index: Index, db: Session) -> None:
    for name in re.findall(r"(?:FROM|JOIN) ([a-z_]+)\b(?!\()",
                           f"{query.texts()[index]} {query.places}"):
        world.provide(index, name)
    db.run(f"SET search_path = {world.schema(index)}, public")
    if query.sent in ("execute", "pgbench"):
        db.run(f"PREPARE q(float8, float8) AS {bind(query.texts()[index], ['$1', '$2'])}")
    if query.line == "oversize" and index == RFAMILY:
        db.run("LOAD 'rfamily'", f"SELECT set_config(name, '{SMALL_CACHE}', false) "
                                 "FROM pg_settings WHERE name = 'rfamily.shape_cache_size'")


def from_client(bench: Bench, line: str, world: World, query: Query, sessions: Sessions,
                places: list[Row]) -> Result:
    """A pass of EXECUTEs gives the answers.  pgbench's connection has its own to warm up."""
    first, answers, warm_up, passes = {}, {}, {}, {}
    statements = [bind("EXECUTE q(:x, :y)", place) for place in places]
    for index, db in sessions.items():
        seconds, rows = db.rehearse(statements, quiet=False)
        first[index], answers[index] = seconds * 1e6 / len(places), sorted(rows)
        # A peer keeps nothing of a polygon from one statement to the next.
        warm_up[index] = len(places) if index == RFAMILY or seconds < contest.LONG else 100
        passes[index] = math.ceil(CLIENT_ROUND / seconds)

    def measure(index: Index) -> float:
        return 1e6 * pgbench.warm_latency(query.texts()[index], places, warm_up[index],
                                          passes[index],
                                          {"search_path": f"{world.schema(index)},public"})

    return Result(race.race(bench, line, list(query.texts()), measure), first, answers)


def from_fresh_connections(bench: Bench, line: str, world: World, query: Query,
                           places: list[Row]) -> Result:
    """The time includes loading the libraries, but not connecting."""
    answers: dict[Index, list[Row]] = {}

    def first_query(index: Index, place: Row) -> float:
        with closing(Session()) as db:
            db.run(f"SET search_path = {world.schema(index)}, public")
            seconds, rows = db.rehearse([bind(query.texts()[index], place)], quiet=False)
        answers[index] += sorted(rows)
        return seconds * 1e6

    def measure(index: Index) -> float:
        answers[index] = []
        return statistics.fmean(first_query(index, place) for place in places)

    return Result(race.race(bench, line, list(query.texts()), measure), {}, answers)


def compete(bench: Bench, world: World, query: Query) -> tuple[Result, int]:
    """Every query has new connections, so that none finds the shapes that another has prepared."""
    line = f"shapes {world.point_count} {world.line_count} {query.name}"
    with contest.connections(bench, list(query.texts())) as sessions:
        for index, db in sessions.items():
            prepare(world, query, index, db)
        places: list[Row] = [[]]
        if query.places:
            places = world.db.run(f"SET LOCAL search_path = {world.schema(next(iter(sessions)))}, "
                                  "public", query.places)
        if query.sent == "pgbench":
            return from_client(bench, line, world, query, sessions, places), len(places)
        if query.sent == "fresh":
            return from_fresh_connections(bench, line, world, query, places), len(places)
        work = {index: [bind("EXECUTE q(:x, :y)" if query.sent == "execute" else text, place)
                        for place in places] for index, text in query.texts().items()}
        return contest.compete(bench, line, sessions, work), len(places)


def rows_found(answer: list[Row]) -> int:
    return sum(int(row[0]) for row in answer)


def table_row(query: Query, result: Result, statements: int) -> list[str]:
    """Repairing and cutting a polygon moves its edges a little, so the expert's rows may differ."""
    answers = dict(result.answers)
    expert = answers.pop(SUBDIVIDED, None)
    contest.agree(query.name, answers)
    exact = next(iter(answers.values()), expert or [])
    differs = ""
    if expert is not None and expert != exact:
        differs = f" (other rows: {rows_found(expert) - rows_found(exact):+,})"
    ours, gist, pieces = (result.figures[index] for index in INDEXES)
    return [query.name, report.number(rows_found(exact) / statements), str(ours),
            report.number(result.first.get(RFAMILY)), str(gist),
            report.number(result.first.get(GIST)), f"{pieces}{differs}",
            f"**{report.ratio(gist.value, ours.value)}**", report.ratio(pieces.value, ours.value)]


def run(bench: Bench) -> None:
    options = bench.options
    contest.use_defaults(bench)
    contest.use_postgis(bench)
    world = World(bench.db, options.rows or POINTS,
                  min(options.rows or borders.SEGMENTS, borders.SEGMENTS))
    rows = []
    for query in QUERIES:
        wanted = query.line in options.lines or not (options.lines or query.line == ON_REQUEST)
        if wanted and options.queries.search(query.name) and bench.chosen(query.texts()):
            try:
                rows.append(table_row(query, *compete(bench, world, query)))
            except BenchError as error:
                bench.note_failure(query.name, error)
    report.table(
        f"µs a statement: {borders.POLYGONS:,} polygons, {world.line_count:,} lines, "
        f"{world.point_count:,} points round cities from GeoNames (CC BY)",
        ["query", "rows found", "rfamily", "its first pass", "GiST", "its first pass", "subdivided",
         "GiST / rfamily", "subdivided / rfamily"], rows)
