#!/usr/bin/env python3
"""Moves the finished primes of a count between its work directory and a table of residues.

usage: scripts/residues.py save DIR TABLE       writes the table from the directory
       scripts/residues.py restore DIR TABLE    adds the table's rows to a directory that `count --prepare` has made

A restored row is not trusted: the count checks its trace on points, and finds and redoes a wrong residue.
"""

import csv
import hashlib
import json
import sys
from pathlib import Path
from typing import Any

COLUMNS = ["prime", "modulus", "kind", "values", "seconds"]
# A table has one time for each prime, which goes back as that of the first of these phases.
PHASES = 7


def seal(body: str) -> str:
    return hashlib.shake_256(body.encode()).hexdigest(16)


def read(path: Path) -> dict[str, Any]:
    """A file of format 1, as docs/work-directories.md describes it."""
    body, _, checksum = path.read_text().partition("\n")
    if checksum.strip() != seal(body):
        raise ValueError(f"{path} is damaged")
    envelope: dict[str, Any] = json.loads(body)
    return envelope


def save(directory: Path, table: Path) -> None:
    job, lines = read(directory / "job.json")["job"], ["\t".join(COLUMNS)]
    for path in sorted(directory.glob("prime-*.json")):
        envelope = read(path)
        if envelope["job"] != job:
            raise ValueError(f"{path} belongs to another curve")
        row = envelope["content"]
        row.update(values=" ".join(map(str, row["values"])), seconds=f"{sum(row['seconds']):.2f}")
        lines.append("\t".join(str(row[column]) for column in COLUMNS))
    table.write_text("\n".join(lines) + "\n")


def restore(directory: Path, table: Path) -> None:
    job, rows = read(directory / "job.json")["job"], csv.DictReader(table.read_text().splitlines(), delimiter="\t")
    if rows.fieldnames != COLUMNS:
        raise ValueError(f"{table} must have the columns {', '.join(COLUMNS)}")
    for row in rows:
        if None in row or None in row.values():
            raise ValueError(f"{table}, line {rows.line_num}: a row must have {len(COLUMNS)} columns")
        content = {
            "prime": int(row["prime"]),
            "modulus": int(row["modulus"]),
            "kind": row["kind"],
            "values": [int(value) for value in row["values"].split()],
            "seconds": [float(row["seconds"])] + [0.0] * (PHASES - 1),
        }
        path = directory / f"prime-{content['prime']:06}.json"
        if not path.exists():
            body = json.dumps({"format": 1, "job": job, "content": content})
            path.write_text(f"{body}\n{seal(body)}\n")


if __name__ == "__main__":
    actions = {"save": save, "restore": restore}
    if len(sys.argv) != 4 or sys.argv[1] not in actions:
        sys.exit(__doc__)
    try:
        actions[sys.argv[1]](Path(sys.argv[2]), Path(sys.argv[3]))
    except (OSError, ValueError) as error:
        sys.exit(f"error: {error}")
