"""The contenders: how each is built, and how the planner is made to see one alone."""

import re
from dataclasses import dataclass, field

from bench.session import Session, literal


@dataclass(frozen=True)
class Index:
    name: str
    method: str
    options: str = ""
    column: str = "key"
    # In force while it is built and while it is searched.
    settings: dict[str, str] = field(default_factory=dict, compare=False)
    # The name of another contender whose relation this one searches.
    borrows: str = ""

    def relation(self, table: str) -> str:
        return table + "_" + re.sub(r"\W+", "_", self.borrows or self.name).lower()

    def definition(self, table: str) -> str:
        name = self.relation(table).split(".")[-1]
        options = f" WITH ({self.options})" if self.options else ""
        return f"CREATE INDEX {name} ON {table} USING {self.method} ({self.column}){options}"

    def drop(self, db: Session, table: str) -> None:
        db.run(f"DROP INDEX IF EXISTS {self.relation(table)}")

    def build(self, db: Session, table: str) -> float:
        """Build it anew, and return the seconds that took."""
        self.drop(db, table)
        with db.using(self.settings):
            return db.timed(self.definition(table))[0]

    def ensure(self, db: Session, table: str) -> None:
        if not db.exists(self.relation(table)):
            self.build(db, table)

    def expose(self, db: Session, table: str) -> None:
        """Hide the table's other indexes.  The catalog is that of a throwaway cluster."""
        self.ensure(db, table)
        this = f"(indexrelid = {literal(self.relation(table))}::regclass)"
        db.run(f"UPDATE pg_index SET indisvalid = {this} "
               f"WHERE indrelid = {literal(table)}::regclass AND indisvalid <> {this}")

    def size(self, db: Session, table: str) -> int:
        self.ensure(db, table)
        return int(db.value(f"SELECT pg_relation_size({literal(self.relation(table))})"))


RFAMILY = Index("rfamily", "rfamily")
PORTABLE = Index("portable", "rfamily", settings={"rfamily.kernel": "portable"}, borrows="rfamily")
GIST = Index("GiST", "gist")
SPGIST = Index("SP-GiST", "spgist")
BTREE = Index("B-tree", "btree", column="id")
VARIANTS = [
    Index(name, "rfamily", f"variant = {name}") for name in ("rstar", "rtree", "hilbert", "rplus")
]
