#!/usr/bin/python3
"""Checks that includes under src point one way. Arguments: files, named from the project's root."""
import posixpath
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

PUBLIC = "abi/rk_fingerprint"
COMMON = ["core/base", "core/hash"]
PG = [PUBLIC, "abi/internal", "pg/bridge.h", "pg/compat.h", "pg/arrays.h", "pg/encoding.h"]


def rooms_of(area: str) -> Callable[..., list[str]]:
    return lambda *folders: [*COMMON, *(f"core/{area}/{folder}" for folder in folders)]


sql, log, search, stats = map(rooms_of, ("sql", "log", "search", "stats"))

# What each folder may include besides itself. A name stands for all that is below it too.
MAY_USE: dict[str, list[str]] = {
    "core/base": [],
    "core/hash": ["core/base"],
    "core/sql/lex": sql(),
    "core/sql/scan": sql("lex"),
    "core/sql/rules": sql("lex"),
    "core/sql/syntax": sql("lex", "scan", "rules"),
    "core/sql/normalize": sql("lex", "scan", "rules"),
    "core/sql/texts": sql("lex", "rules", "normalize", "syntax"),
    "core/sql/folds/engine": [*sql("lex", "rules", "normalize", "syntax"), "core/sql/folds/table.inc"],
    "core/sql/folds/passes": sql("lex", "rules", "normalize", "syntax", "texts", "folds/engine"),
    "core/sql/folds": sql("normalize"),
    "core/sql/facts": sql("lex", "syntax"),
    "core/log/lines": sql("lex"),
    "core/log/messages": log("lines"),
    "core/log/prefix": log("lines"),
    "core/log/calls": [*log("lines", "messages", "prefix"), "core/sql/lex", "core/sql/facts"],
    "core/log/causes": log("lines", "messages", "calls"),
    "core/log/overlaps": log("lines", "messages", "calls"),
    "core/log/envelopes": log("lines", "messages", "calls"),
    "core/log/formats": [*log("lines", "messages", "prefix", "calls", "envelopes"), "core/sql"],
    "core/log": [*sql("lex", "texts", "facts"), "core/sql/folds/folds.h"],
    "core/search/needles": COMMON,
    "core/search/filters": search("needles"),
    "core/search/plan": search("needles", "filters"),
    "core/search/set": search("needles", "plan"),
    "core/stats/model": stats(),
    "core/stats/period": stats("model"),
    "core/stats/table": stats("model", "period"),
    "core/stats/history": [*stats("model", "period"), "core/sql/folds/folds.h"],
    "core/stats/session": [*stats("model", "table"), "core/sql"],
    "core/stats/sampler": stats("model", "session"),
    "core/stats/findings": [*stats("model", "period"), "core/sql/texts"],
    "core/stats/rows": stats("model", "period", "table", "history", "session"),
    "core/stats/server": stats("model", "period", "history", "session", "findings", "rows"),
    "core/matcher": [*COMMON, "core/search"],
    "core/similarity": COMMON,
    PUBLIC: [],
    "abi": ["core"],
    "cli": [PUBLIC, "abi/internal", "core/base", "core/stats/model", "core/stats/period", "core/stats/findings"],
    "pg": [PUBLIC, "abi/internal"],
    "pg/query_id": [*PG, "pg/preloading.h", "pg/statement_text.h"],
    "pg/stats": [*PG, "pg/preloading.h", "pg/statement_text.h", "pg/encoding.h"],
    "pg/search/matcher": PG,
    "pg/search/cache": [*PG, "pg/search/matcher"],
    "pg/search/planner": [*PG, "pg/search/matcher", "pg/search/cache"]}

INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')


def is_within(path: str, folder: str) -> bool:
    # rk_fingerprint.h belongs with the folder of that name.
    return path.startswith(folder + "/") or path in (folder, folder + ".h")


def resolve(name: str, includer: str, source: Path) -> str | None:
    """As a path from src, searching as the compiler does. None for a header of the system or the server."""
    for folder in (posixpath.dirname(includer), "", "abi"):
        path = posixpath.normpath(posixpath.join(folder, name))
        if (source / path).is_file():
            return path
    return None


def faults_in(path: str, source: Path) -> Iterator[str]:
    folder = max((folder for folder in MAY_USE if is_within(path, folder)), key=len, default=None)
    if folder is None:
        yield f"src/{path}: its folder is not listed in scripts/check_includes.py"
        return
    allowed = [folder, *MAY_USE[folder]]
    for number, line in enumerate((source / path).read_text(encoding="utf-8").split("\n"), 1):
        included = (match := INCLUDE.match(line)) and resolve(match[1], path, source)
        if included and not any(is_within(included, other) for other in allowed):
            yield f"src/{path}:{number}: {folder} may not include {included}; it may use {', '.join(allowed)}"


def main(files: list[str]) -> None:
    faults = [fault for file in files for fault in faults_in(file.removeprefix("src/"), Path("src"))]
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main(sys.argv[1:])
