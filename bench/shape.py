"""How good a tree is: its leaves' fill and overlap, and the pages that queries read."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Optional

from bench import probes, queries
from bench.indexes import Index
from bench.queries import Query, Reads
from bench.session import Session, literal
from bench.tables import Data

PROBES = 1000
NEIGHBOURS = 10
WINDOW_ROWS = 100
QUERY_NAMES = ("point", "window", "nearest")

# Low x, low y, high x, high y.
Rectangle = tuple[float, float, float, float]


@dataclass(frozen=True)
class Leaves:
    count: int
    fill: float
    overlap: Optional[float]


def rectangle(box: str) -> Rectangle:
    high_x, high_y, low_x, low_y = map(float, re.findall(r"[^(),]+", box))
    return low_x, low_y, high_x, high_y


def overlap(rectangles: Sequence[Rectangle]) -> Optional[float]:
    """The area that pairs have in common, as a share of the area of them all."""
    shared = total = 0.0
    open_ones: list[Rectangle] = []
    for new in sorted(rectangles):
        open_ones = [old for old in open_ones if old[2] > new[0]]
        for old in open_ones:
            height = min(old[3], new[3]) - max(old[1], new[1])
            shared += (min(old[2], new[2]) - new[0]) * max(height, 0)
        open_ones.append(new)
        total += (new[2] - new[0]) * (new[3] - new[1])
    return shared / total if total else None


def leaves(db: Session, index: Index, table: str) -> Leaves:
    index.expose(db, table)
    relation = literal(index.relation(table))
    if index.method == "rfamily":
        rows = db.run(f"""
            SELECT mbr, entries::float8 / (SELECT leaf_capacity FROM rfamily_info({relation}))
            FROM rfamily_nodes({relation}) WHERE level = 0 AND entries > 0""")
    else:
        rows = db.run(f"""
            SELECT box(point(min((k[1])[0]), min((k[1])[1])),
                       point(max((k[0])[0]), max((k[0])[1]))),
                   1 - (h.upper - h.lower)::float8 / (h.special - 24)
            FROM generate_series(0, pg_relation_size({relation}) / 8192 - 1) block,
                 get_raw_page({relation}, block) page, page_header(page) h,
                 gist_page_opaque_info(page) o, gist_page_items_bytea(page) i
                 JOIN (SELECT ctid AS tid, key::box AS k FROM {table}) t ON t.tid = i.ctid
            WHERE 'leaf' = ANY (o.flags) GROUP BY block, 2""")
    fill = sum(float(row[1]) for row in rows) / len(rows)
    return Leaves(len(rows), fill, overlap([rectangle(row[0]) for row in rows]))


def probe_tables(db: Session, data: Data) -> list[str]:
    """For a point, a window and a nearest-neighbour query."""
    return [
        probes.spots(db, data, PROBES),
        probes.windows(db, data, PROBES, WINDOW_ROWS),
        probes.strays(db, data, PROBES),
    ]


def three_queries(type_name: str, tables: Sequence[str]) -> list[Query]:
    spots, windows, strays = tables
    return [
        queries.window(type_name, spots, PROBES),
        queries.window(type_name, windows, PROBES),
        queries.nearest(strays, PROBES, NEIGHBOURS),
    ]


def assert_agreement(what: str, reads: Mapping[Index, Sequence[Reads]]) -> None:
    for place, name in enumerate(QUERY_NAMES):
        queries.agreed(f"{what}, {name}",
                       {index.name: read[place].answer for index, read in reads.items()})
