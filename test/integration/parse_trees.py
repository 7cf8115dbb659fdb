"""libpg_query as an oracle for what parses, and for the tables of a statement."""
import ctypes
import ctypes.util
import json

from devtools.build import ROOT

REGRESSION_STATEMENTS = ROOT.parent / "shared/data/server_text.jsonl.gz"


class ParseResult(ctypes.Structure):
    _fields_ = [("tree", ctypes.c_char_p), ("stderr", ctypes.c_char_p), ("error", ctypes.c_void_p)]


library = ctypes.CDLL(ctypes.util.find_library("pg_query"))
library.pg_query_parse.restype = ParseResult
library.pg_query_free_parse_result.argtypes = [ParseResult]


def parse(statement):
    result = library.pg_query_parse(statement.encode())
    assert not result.error, statement
    tree = json.loads(result.tree)
    library.pg_query_free_parse_result(result)
    return tree


def parses(statement):
    result = library.pg_query_parse(statement.encode())
    is_valid = not result.error
    library.pg_query_free_parse_result(result)
    return is_valid


def tables_in(node, ctes=frozenset()):
    """Yields each table as a tuple of its name's parts."""
    if isinstance(node, list):
        for child in node:
            yield from tables_in(child, ctes)
    elif isinstance(node, dict) and "relname" in node:
        name = tuple(node[part] for part in ("catalogname", "schemaname", "relname") if part in node)
        if name not in ctes:
            yield name
    elif isinstance(node, dict):
        clause = node.get("withClause", {})
        definitions = [cte["CommonTableExpr"] for cte in clause.get("ctes", [])]
        if clause.get("recursive"):
            ctes |= {(cte["ctename"],) for cte in definitions}
        for cte in definitions:
            yield from tables_in(cte["ctequery"], ctes)
            ctes |= {(cte["ctename"],)}
        for key, child in node.items():
            if key not in ("withClause", "lockingClause"):
                # The target of a change is never a CTE.
                yield from tables_in(child, frozenset() if key in ("relation", "rel") and "relname" in child else ctes)
