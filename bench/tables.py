"""The data sets, as tables of (id, key) with ids from 1 up.  Each is made once a cluster."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from bench import borders, report
from bench.session import Session

# Made-up data lies on a square map of this side.
MAP_SIDE = 1000

# A made-up box's (y, width, height) on a unit map of n rows, from u, v, w uniform in (0, 1].
SHAPES = {
    # Sides of up to half the spacing between rows.
    "uniform": ("y", "0.5 * u / sqrt(n)", "0.5 * v / sqrt(n)"),
    # Areas follow a power law: each decade of size covers the same share of the map.
    "mixed": ("y", "0.2 / sqrt(n * u) * 4 ^ (v - 0.5)", "0.2 / sqrt(n * u) / 4 ^ (v - 0.5)"),
    # Half lie and half stand, up to 100,000 times as long as wide, crowded towards one edge.
    "thin": ("y ^ 3", "CASE WHEN w < 0.5 THEN 0.1 * u ELSE 1e-6 END",
             "CASE WHEN w < 0.5 THEN 1e-6 ELSE 0.1 * u END"),
}
DESCRIPTIONS = {
    "borders": "border segments",
    "uniform": "uniform data",
    "mixed": "widely mixed sizes",
    "thin": "skewed long thin boxes",
}


def fill(db: Session, name: str, load: Callable[[str], object]) -> str:
    """Make a table unless it is there.  It gets its name only when it is whole and vacuumed."""
    if not db.exists(name):
        report.progress(f"making {name}")
        db.run("DROP TABLE IF EXISTS unfinished")
        load("unfinished")
        db.vacuum("unfinished", "FREEZE, ANALYZE")
        db.run(f"ALTER TABLE unfinished RENAME TO {name}")
    return name


def create(db: Session, name: str, query: Callable[[], str], seed: float = 0.5) -> str:
    """Make a table from a query.  That is asked for only if needed, as it may make other tables."""
    if db.exists(name):
        return name
    text = query()
    return fill(db, name,
                lambda table: db.run(f"SELECT setseed({seed})", f"CREATE TABLE {table} AS {text}"))


def segments(db: Session, rows: int) -> str:
    """A query for that many border segments, thinned evenly, in the order of the source."""
    def load(table: str) -> None:
        db.run(f"CREATE TABLE {table} (id int, x0 float8, y0 float8, x1 float8, y1 float8)")
        db.load(table, borders.cached("segments.copy"))

    step = round(borders.SEGMENTS * (math.sqrt(5) - 1) / 2)
    while math.gcd(step, borders.SEGMENTS) != 1:
        step += 1
    return (f"SELECT (row_number() OVER ())::int AS id, x0, y0, x1, y1 "
            f"FROM {fill(db, 'segments', load)} "
            f"WHERE id * {step}::int8 % {borders.SEGMENTS} < {rows}")


@dataclass(frozen=True)
class Data:
    """A data set at a size.  Its points are the centres of its boxes."""

    source: str
    rows: int
    type: str = "box"
    shuffled: bool = False

    @property
    def name(self) -> str:
        return f"{self.source}_{self.rows}_{self.type}" + ("_shuffled" if self.shuffled else "")

    @property
    def title(self) -> str:
        order = " in random order" if self.shuffled else ""
        return f"{self.type}, {DESCRIPTIONS[self.source]}{order}, {self.rows:,} rows"

    def table(self, db: Session) -> str:
        return create(db, self.name, lambda: self._query(db))

    def _query(self, db: Session) -> str:
        if self.shuffled:
            ordered = replace(self, shuffled=False).table(db)
            return f"SELECT * FROM {ordered} ORDER BY hashint4(id), id"
        if self.type == "point":
            return f"SELECT id, center(key) AS key FROM {replace(self, type='box').table(db)}"
        if self.source == "borders":
            return ("SELECT id, box(point(x0, y0), point(x1, y1)) AS key "
                    f"FROM ({segments(db, self.rows)}) s")
        y, width, height = SHAPES[self.source]
        return f"""
            SELECT id, box(centre - half, centre + half) * point({MAP_SIDE}, 0) AS key
            FROM (SELECT id, point(x, {y}) AS centre, point(({width}) / 2, ({height}) / 2) AS half
                  FROM (SELECT id, {self.rows}::float8 AS n, random() AS x, random() AS y,
                               1 - random() AS u, 1 - random() AS v, 1 - random() AS w
                        FROM generate_series(1, {self.rows}) id) r OFFSET 0) s"""


def data_set(source: str, rows: int, type_name: str = "box", shuffled: bool = False) -> Data:
    """Borders have only so many rows, and made-up data is in random order already."""
    if source == "borders":
        return Data(source, min(rows, borders.SEGMENTS), type_name, shuffled)
    return Data(source, rows, type_name)
