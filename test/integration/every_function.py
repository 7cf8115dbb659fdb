"""One call of every function that takes text, for the tests that must hold for all of them."""
import re

from devtools.build import ROOT

FOLDS = "'{digits,schemas,aliases,casts,order,repeats,membership}'"  # Those that can stop early.
ALL_FOLDS = "'{" + ",".join(re.findall(r'^RK_FOLD\("(\w+)"', (ROOT / "src/core/sql/folds/table.inc").read_text(),
                                       re.MULTILINE)) + "}'"
NEEDLES = "'{kiln_9,absent,\"not here\"}'"

# Each reads the text column t or the bytea column b, and gives one value.
CALLS = [
    "rk_hash(t)", "rk_hash(b)",
    *(f"{name}(t{folds})" for name in ("rk_normalize", "rk_fingerprint", "rk_fingerprint_hex")
      for folds in ("", f", {FOLDS}")),
    f"rk_fingerprint(t, {ALL_FOLDS})", "(SELECT count(*) FROM rk_split(t))",
    "rk_prefix_of(t, 'SELECT 1')", "rk_prefix_of('log: st', t)", "rk_prefix_of(substr(t, 1, 1000000), t)",
    "rk_query_id(t)", "rk_abbreviate(t, 80)", "rk_command(t)", "rk_tables(t)", "rk_tags(t)",
    *(f"{name}({arguments})" for name in ("rk_contains_any", "rk_contains_all", "rk_matching")
      for arguments in (f"t, {NEEDLES}", f"t, {NEEDLES}, true", f"b, {NEEDLES}")),
    *(call.replace("_x", column) for column in "tb" for call in (
        f"(SELECT sum(start) FROM rk_find_all(_x, {NEEDLES}))", "rk_positions(_x, 'kiln_9')",
        f"rk_replace_all(_x, {NEEDLES}, '{{*}}')")),
    *(call.replace("@", f"rk_compile({NEEDLES}{options})") for options in ("", ", true, 'word'") for call in (
        "rk_match(t, @)", "rk_match_needles(t, @)", "(SELECT sum(start) FROM rk_match_spans(t, @))",
        "rk_match_replace(t, @, '{*}')")),
    "rk_match(t, rk_compile('{x}', true, 'suffix'))",
    f"rk_match_redact(t, rk_compile({NEEDLES}, match => 'word, loose'))",
    "rk_match_redact(t, rk_compile('{kiln_9,absent,not.here}', match => 'domain'))",
    f"rk_match_redact(t, rk_except(rk_compile({NEEDLES}), '{{kiln_99}}'))",
    "rk_match_needles(t, rk_compile('{%kiln_9%absent%,LOG%}', true, 'like'))", "rk_code_tokens(t)",
    "(SELECT count(*) FROM rk_log_statements(t))", "(SELECT count(*) FROM rk_log_entries(t))",
    "(SELECT count(*) FROM rk_log_entries(t, ''))",
    "rk_containment('SELECT id FROM kiln_9', t)", "rk_containment(t, t, loose => true)",
    "rk_containment(rk_winnow(t), '{1}'::bigint[])",
    "rk_winnow(t)", "rk_winnow(t, loose => true)", "rk_similarity(t, 'SELECT id FROM kiln_9')",
    "(SELECT sum(length) FROM rk_shared_passages(t, 'SELECT id, heat FROM kiln_9 WHERE'))",
    "(SELECT sum(occurrences) FROM rk_repeats(t, 30))", "rk_longest_repeat(t)",
    "(SELECT sum(hash) FROM rk_chunks(b, 256))",
]

TAKES_NO_TEXT = {"rk_rules_version", "rk_statements", "rk_shapes", "rk_shape_errors", "rk_shape_sources",
                 "rk_shapes_reset", "rk_percentile", "rk_merge_latencies", "rk_shape_waits", "rk_shape_plans",
                 "rk_shape_loops", "rk_transactions", "rk_history", "rk_findings"}

# A log whose lines are also SQL, once the prefix is taken for a name.
LINE = "LOG:  statement: SELECT id, heat FROM kiln_%s WHERE note = 'né' AND id IN (1, 2) /*job:fire*/;\n"


def sample(lines):
    return "".join(LINE % (number % 1000) for number in range(lines))


def create_input(db, text, copies=1, storage="EXTERNAL"):
    db.rows(f"""
        DROP TABLE IF EXISTS input; CREATE TABLE input (t text, b bytea);
        ALTER TABLE input ALTER t SET STORAGE {storage}, ALTER b SET STORAGE {storage};
        INSERT INTO input SELECT t, textsend(t) FROM repeat(%s, %s) t""", (text, copies))


def resident_bytes(db, field="RssAnon"):
    """A line of the backend's /proc status. RssAnon leaves out shared buffers."""
    with open(f"/proc/{db.connection.get_backend_pid()}/status") as status:
        return next(int(line.split()[1]) * 1024 for line in status if line.startswith(f"{field}:"))
