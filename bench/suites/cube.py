"""cube columns beside cube's GiST class: clustered points and boxes of 3, 5 and 8 dimensions."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from bench import contest, inserts, queries, race, report, tables
from bench.context import Bench
from bench.indexes import GIST, Index
from bench.queries import INDEX_SCAN, Query
from bench.session import Session, literal
from bench.suites.postgis import HEADER, INDEXES, Work, join, measure, row

ROWS = 200_000
DIMENSIONS = (3, 5, 8)
CLUSTERS = 100
PROBES = 300
STATEMENTS = 50
METRICS = ("<->", "<#>", "<=>")
EVERYTHING = Query("{table} WHERE key IS NOT NULL", 1, "0")


@dataclass(frozen=True)
class Cubes:
    dimensions: int
    rows: int
    type: str

    @property
    def name(self) -> str:
        return f"cubes_{self.dimensions}_{self.rows}_{self.type}"

    def array(self, element: str) -> str:
        """{axis} in the element counts from 1."""
        axes = range(1, self.dimensions + 1)
        return f"ARRAY[{', '.join(element.format(axis=axis) for axis in axes)}]"

    def table(self, db: Session) -> str:
        """Normal clusters with deviations of 5 to 25, in random order.  Boxes have sides to 4."""
        normal = "sqrt(-2 * ln(1 - random())) * cos(2 * pi() * random())"
        far_corner = "p" if self.type == "point" else self.array("p[{axis}] + 4 * random()")
        return tables.create(db, self.name, lambda: f"""
            WITH clusters AS MATERIALIZED (
                SELECT n, {self.array(f'{tables.MAP_SIDE} * random()')} AS centre,
                       5 + 20 * random() AS deviation
                FROM generate_series(0, {CLUSTERS - 1}) n),
            corners AS MATERIALIZED (
                SELECT id, {self.array('centre[{axis}] + deviation * ' + normal)} AS p
                FROM generate_series(1, {self.rows}) id
                JOIN clusters ON n = abs(hashint4(id) % {CLUSTERS}) ORDER BY id)
            SELECT id, cube(p, {far_corner}) AS key FROM corners""")

    def probes(self, db: Session) -> str:
        """Points near random rows, and windows round them that meet 10 and 100 rows."""
        def window(rows: int) -> str:
            return (f"cube_enlarge(centre, (SELECT key <=> centre FROM {self.name} "
                    f"ORDER BY 1 OFFSET {rows - 1} LIMIT 1), 0) AS area{rows}")

        def query() -> str:
            GIST.expose(db, self.table(db))
            near = self.array("cube_ll_coord(key, {axis}) + 2 * random() - 1")
            return f"""
                WITH centres AS MATERIALIZED (
                    SELECT id AS n, cube({near}) AS centre FROM {self.name} WHERE id <= {PROBES})
                SELECT n, centre, {window(10)}, {window(100)} FROM centres"""

        return tables.create(db, f"{self.name}_probes", query, seed=0.25)


def searches(probes: str) -> Work:
    for rows in (10, 100):
        yield "window", f"&& window of {rows}", join(probes, PROBES, f"t.key && p.area{rows}")
    yield "window", "&& window of 100, index only", queries.window("box", probes, PROBES, "area100")
    for metric in METRICS:
        query = queries.nearest(probes, PROBES, 10, INDEX_SCAN)
        source = query.source.replace("SELECT key", "SELECT id, key").replace("<->", metric)
        yield "nearest10", f"nearest 10 by {metric}", replace(query, source=source,
                                                              count="count(t.id)")


def insert_cost(db: Session, index: Index, table: str, rows: int) -> float:
    """The index is built on the first tenth of the rows."""
    inserts.prepare(db, index, table, rows // 10)
    cost = inserts.insert(db, table, rows // 10)
    inserts.assert_whole(db, index, everything=EVERYTHING)
    return cost.microseconds


def statements(bench: Bench, cubes: Cubes) -> Iterator[list[str]]:
    """One at a time, with the planner left alone."""
    db, table = bench.db, cubes.name
    arguments = db.run(f"SELECT centre, area100 FROM {cubes.probes(db)} LIMIT {STATEMENTS}")
    work = {
        "window of 100": [f"SELECT id FROM {table} WHERE key && {literal(area)}"
                          for _, area in arguments],
        "nearest 10": [f"SELECT id FROM {table} ORDER BY key <-> {literal(centre)} LIMIT 10"
                       for centre, _ in arguments],
        "join": [f"SELECT count(*), sum(t.id) FROM {cubes.probes(db)} p "
                 f"JOIN {table} t ON t.key && p.area10"],
    }
    for label, texts in work.items():
        figures, answers = race.Figures(race.Figure), {}
        with contest.connections(bench, INDEXES) as sessions:
            for index, session in sessions.items():
                session.run(*(f"SET {name} = '{value}'"
                              for name, value in contest.DEFAULTS.items()))
                index.expose(db, table)
                result = contest.compete(bench, f"{table} {label}", sessions, {index: texts})
                figures[index], answers[index] = result.figures[index], result.answers[index]
        contest.agree(label, answers)
        yield row(f"whole statement: {label}, µs", INDEXES, figures)


def compare(bench: Bench, cubes: Cubes) -> None:
    db, wants = bench.db, bench.options.wants
    table = cubes.table(db)
    rows = list(measure(bench, table, cubes.rows, INDEXES, searches(cubes.probes(db))))
    if wants("insert"):
        rows.append(row("INSERT, µs a row", INDEXES, race.race(
            bench, f"{table} insert", INDEXES,
            lambda index: insert_cost(db, index, table, cubes.rows))))
    if wants("whole"):
        rows += statements(bench, cubes)
    report.table(f"{cubes.type}, {cubes.dimensions} dimensions, {cubes.rows:,} rows", HEADER, rows)


def run(bench: Bench) -> None:
    options = bench.options
    bench.db.run("CREATE EXTENSION rfamily_cube CASCADE")
    for dimensions in DIMENSIONS:
        for type_name in options.types_among("point", "box"):
            cubes = Cubes(dimensions, options.rows or ROWS, type_name)
            if options.queries.search(cubes.name):
                compare(bench, cubes)
