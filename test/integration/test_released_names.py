"""Names that users' configurations and scripts hold. A release adds lines to names.txt, and never changes one."""
import re

from devtools.build import ROOT
from devtools.cluster import throwaway_cluster
from program_runs import options_of
from prometheus import CONFIGURATION, STATEMENTS
from shapes import TRACKING

RELEASED = ROOT / "test/data/released/names.txt"


def settings(db):
    return {f"setting {name} {kind} {default!r}" for name, kind, default in db.rows(
        "SELECT name, vartype, boot_val FROM pg_settings WHERE name ~ '^rk_'")}


def metrics():
    found = set()
    for query in (CONFIGURATION + STATEMENTS).split("- name: ")[2:]:
        for kind, names in re.findall(r"^ +(label|value)s: \[(.*)\]", query, re.MULTILINE):
            found |= {f"metric sql_{query.split()[0]} {kind} {name}" for name in names.split(", ")}
    return found


def names(db):
    alerts = re.findall(r"- alert: (\w+)", (ROOT / "monitoring/alerts.yml").read_text())
    targets = re.search(r"^\.PHONY: (.*)", (ROOT / "Makefile").read_text(), re.MULTILINE)[1].split()
    return {*settings(db), *metrics(), *(f"alert {name}" for name in alerts), *(f"make {name}" for name in targets),
            *(" ".join(["rk-fingerprint", *command, option])
              for command in ([], ["report"], ["live"], ["entries"], ["normalize"]) for option in options_of(*command))}


def test_every_released_name_is_still_there(connect):
    released = {line for line in RELEASED.read_text().splitlines() if not line.startswith("#")}
    with throwaway_cluster(TRACKING) as cluster:
        assert len(released) > 100 and released - names(connect(cluster, "postgres")) == set()
