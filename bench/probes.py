"""Seeded query arguments, as tables of (n, id, centre, area, nothing).

Probes follow the data: each starts at the centre of a random row, whose id it carries.  A data
set's boxes and points share them.
"""

from dataclasses import replace

from bench import tables
from bench.indexes import GIST
from bench.session import Session
from bench.tables import Data

# A nearest-neighbour probe strays up to this far from its row: a thousandth of the map.
STRAY = {"borders": 0.36}
DEFAULT_STRAY = tables.MAP_SIDE / 1000

# Half the side of a square with the area of the unit circle.
SQUARE_OF_CIRCLE = 0.886


def make(db: Session, data: Data, kind: str, count: int, centre: str, half_side: str) -> str:
    points = replace(data, type="point", shuffled=False)

    def query() -> str:
        table = points.table(db)
        if "{points}" in half_side:
            GIST.expose(db, table)
        return f"""
            WITH picks AS MATERIALIZED (
                SELECT n, 1 + floor(random() * {data.rows})::int AS id,
                       point(2 * random() - 1, 2 * random() - 1) AS stray
                FROM generate_series(1, {count}) n),
            centres AS MATERIALIZED (
                SELECT n, id, {centre} AS centre FROM picks JOIN {table} USING (id)),
            sized AS MATERIALIZED (SELECT *, {half_side.format(points=table)} AS half FROM centres)
            SELECT n, id, centre,
                   box(centre - point(half, half), centre + point(half, half)) AS area,
                   NULL::box AS nothing
            FROM sized ORDER BY n"""

    return tables.create(db, f"{data.source}_{data.rows}_{kind}_{count}", query, seed=0.25)


def spots(db: Session, data: Data, count: int) -> str:
    """Windows of no size."""
    return make(db, data, "spots", count, "key", "0")


def strays(db: Session, data: Data, count: int) -> str:
    reach = STRAY.get(data.source, DEFAULT_STRAY)
    return make(db, data, "strays", count, f"key + stray * point({reach}, 0)", "0")


def windows(db: Session, data: Data, count: int, rows: int) -> str:
    """Squares, each sized by the density around it to hold about that many rows' centres."""
    half_side = (f"{SQUARE_OF_CIRCLE} * (SELECT key <-> centre FROM {{points}} "
                 f"ORDER BY key <-> centre OFFSET {rows} LIMIT 1)")
    return make(db, data, f"windows{rows}", count, "key", half_side)
