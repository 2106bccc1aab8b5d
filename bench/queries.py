"""A query as a nested loop over probes: its plan, its answer, its time and the pages it reads."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Optional

from bench.errors import BenchError
from bench.indexes import Index
from bench.session import Session, literal

# Leave the planner one way: an index scan for each probe, with nothing remembered between them.
PLANNER = {
    f"enable_{node}": "off"
    for node in ("seqscan", "bitmapscan", "hashjoin", "mergejoin", "memoize", "material", "sort")
} | {"rfamily.enable_count": "off"}
INDEX_ONLY = "Index Only Scan"
INDEX_SCAN = "Index Scan"


@dataclass(frozen=True)
class Query:
    """`source` is a FROM clause in which {table} stands for the indexed table."""

    source: str
    probes: int
    checksum: str = "sum(p.n)"
    node: str = INDEX_ONLY
    # What the timed statement computes: as little as makes the scan do its work.
    count: str = "count(*)"

    def statement(self, table: str, *columns: str) -> str:
        return f"SELECT {', '.join([self.count, *columns])} FROM {self.source.format(table=table)}"


def window(type_name: str, probes: str, count: int, argument: str = "area") -> Query:
    """The checksum is of each key with its probe.  Any other column would need the table."""
    operator = "<@" if type_name == "point" else "&&"
    return Query(f"{probes} p JOIN {{table}} t ON t.key {operator} p.{argument}", count,
                 "sum(p.n # hashtext(t.key::text))")


def nearest(probes: str, count: int, limit: int, node: str = INDEX_ONLY) -> Query:
    """Rows that tie may differ between indexes, so the checksum is of distances."""
    return Query(
        f"{probes} p, LATERAL (SELECT key <-> p.centre AS distance FROM {{table}} "
        f"ORDER BY key <-> p.centre LIMIT {limit}) t", count, "sum(t.distance)", node,
    )


@dataclass(frozen=True)
class Answer:
    rows: int
    checksum: float


def agreed(what: str, answers: Mapping[str, Answer]) -> Optional[Answer]:
    """The answer that all gave."""
    first = next(iter(answers.values()), None)
    for answer in answers.values():
        assert first
        if answer.rows != first.rows or not math.isclose(answer.checksum, first.checksum,
                                                         rel_tol=1e-11):
            raise BenchError(f"answers differ on {what}: {dict(answers)}")
    return first


def plan_nodes(plan: dict[str, Any]) -> Iterator[dict[str, Any]]:
    yield plan
    for child in plan.get("Plans", []):
        yield from plan_nodes(child)


def assert_plan(db: Session, statement: str, relation: str, node_type: str) -> None:
    text = "".join(row[0] for row in db.run(f"EXPLAIN (FORMAT JSON) {statement}"))
    wanted = (node_type, relation.split(".")[-1])
    for node in plan_nodes(json.loads(text)[0]["Plan"]):
        searches = "Index Cond" in node or "Order By" in node
        if searches and (node["Node Type"], node["Index Name"]) == wanted:
            return
    plan = "\n".join(row[0] for row in db.run(f"EXPLAIN (COSTS OFF) {statement}"))
    raise BenchError(f"no {node_type} searches {relation} in this plan:\n\n```\n{plan}\n```")


@contextmanager
def searching(db: Session, index: Index, table: str, query: Query) -> Iterator[None]:
    """Within this, the query is known to run on the index."""
    index.expose(db, table)
    with db.using({**PLANNER, **index.settings}):
        assert_plan(db, query.statement(table), index.relation(table), query.node)
        yield


def answer(db: Session, index: Index, table: str, query: Query) -> Answer:
    with searching(db, index, table, query):
        rows, checksum = db.run(query.statement(table, query.checksum))[0]
    return Answer(int(rows), float(checksum or 0))


@dataclass(frozen=True)
class Reads:
    """Index pages a probe: all of them, those not in shared buffers, and rfamily's leaves."""

    pages: float
    misses: float
    leaves: Optional[float]
    answer: Answer


def reads(db: Session, index: Index, table: str, query: Query) -> Reads:
    relation = f"{literal(index.relation(table))}::regclass"
    counters = (f"SELECT pg_stat_get_xact_blocks_fetched({relation}), "
                f"pg_stat_get_xact_blocks_hit({relation}), inner_pages, leaf_pages "
                "FROM rfamily_counters()")
    with searching(db, index, table, query):
        # One transaction, since the server's counts start again between two.
        before, (rows, checksum), after = db.run(
            counters, query.statement(table, query.checksum), counters)
    fetched, hit, inner, leaves = ((int(b) - int(a)) / query.probes for a, b in zip(before, after))
    found = Answer(int(rows), float(checksum or 0))
    if index.method == "rfamily":
        return Reads(inner + leaves, fetched - hit, leaves, found)
    return Reads(fetched, fetched - hit, None, found)
