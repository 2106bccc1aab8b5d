"""Part of the variants suite: data that crashes or stalls R-trees, at two sizes."""

from dataclasses import replace

from bench import queries, report, tables
from bench.context import Bench
from bench.errors import BenchError
from bench.indexes import VARIANTS, Index
from bench.queries import Answer, Query
from bench.session import Session

TIME_LIMIT = "60s"

# Each is the key of row i of n, on a map of side 1000; x and y are uniform on it.
KEYS = {
    "identical boxes": "box '(499,499),(501,501)'",
    "nested boxes": "box(point(500 - 500 * i / n, 500 - 500 * i / n), "
                    "point(500 + 500 * i / n, 500 + 500 * i / n))",
    "points on a diagonal": "point(1000 * i / n, 1000 * i / n)",
    "points on one line": "point(1000 * i / n, 500)",
    "points on a spiral": "point(500 + 500 * i / n * cos(200 * i / n), "
                          "500 + 500 * i / n * sin(200 * i / n))",
    "crossing strips": "CASE WHEN id % 2 = 0 THEN box(point(0, y), point(1000, y + 0.001)) "
                       "ELSE box(point(x, 0), point(x + 0.001, 1000)) END",
    "one in fifty huge": "CASE WHEN id % 50 = 0 "
                         "THEN box(point(x / 10, y / 10), point(900 + x / 10, 900 + y / 10)) "
                         "ELSE box(point(x, y), point(x + 0.5, y + 0.5)) END",
    "infinite boxes": "box '(-Infinity,-Infinity),(Infinity,Infinity)'",
}


def table_of(db: Session, kind: str, rows: int) -> str:
    return tables.create(db, f"{kind.replace(' ', '_')}_{rows}", lambda: f"""
        SELECT id, {KEYS[kind]} AS key
        FROM (SELECT id, id::float8 AS i, {rows}::float8 AS n,
                     1000 * random() AS x, 1000 * random() AS y
              FROM generate_series(1, {rows}) id) r""")


def assert_right(db: Session, index: Index, table: str, kind: str) -> None:
    operator = "<@" if kind.startswith("points") else "&&"
    query = Query(f"{{table}} WHERE key {operator} box '(450,450),(550,550)'", 1, "sum(id)",
                  queries.INDEX_SCAN, "count(id)")
    with db.using({"enable_indexscan": "off", "enable_bitmapscan": "off"}):
        rows, checksum = db.run(query.statement(table, query.checksum))[0]
    queries.agreed(table, {"a sequential scan": Answer(int(rows), float(checksum or 0)),
                           index.name: queries.answer(db, index, table, query)})


def cell(bench: Bench, index: Index, kind: str, rows: int) -> str:
    db = bench.db
    small, large = table_of(db, kind, rows // 10), table_of(db, kind, rows)
    try:
        with db.using({"statement_timeout": TIME_LIMIT}):
            # The small build is short enough for one hiccup to double it.
            brief = min(index.build(db, small) for _ in range(2))
            seconds = index.build(db, large)
            assert_right(db, index, large, kind)
        return (f"{index.size(db, large) / rows:.0f} B, {report.number(seconds * 1e6 / rows)} µs, "
                f"{seconds / brief:.0f}x")
    except BenchError as error:
        bench.note_failure(f"{kind}, {index.options}", error)
        return "failed"
    finally:
        index.drop(db, small)
        index.drop(db, large)


def compare(bench: Bench, rows: int) -> None:
    for build in ("pack", "insert"):
        report.progress(f"awkward data, build = {build}")
        indexes = [replace(variant, options=f"{variant.options}, build = {build}")
                   for variant in bench.chosen(VARIANTS)]
        report.table(
            f"Awkward data, build = {build}, {rows:,} rows: bytes a row, time a row, "
            "and time over that for a tenth of the rows",
            ["data", *(index.name for index in indexes)],
            ([kind, *(cell(bench, index, kind, rows) for index in indexes)]
             for kind in KEYS if indexes),
        )
