"""Runs the named areas, or all of them, and prints their tables."""
import importlib
import json
import pkgutil
import sys

from bench import areas, report
from devtools.build import ROOT
from devtools.cluster import throwaway_cluster

SETTINGS = {"shared_buffers": "2GB", "autovacuum": "off", "max_wal_size": "8GB", "checkpoint_timeout": "1h"}


def main(names: list[str]) -> None:
    known = [module.name for module in pkgutil.iter_modules(areas.__path__)]
    if unknown := set(names) - set(known):
        sys.exit(f"unknown area {', '.join(sorted(unknown))}; the areas are {', '.join(known)}")
    results = ROOT / "build/results"
    results.mkdir(parents=True, exist_ok=True)
    for name in names or known:
        with throwaway_cluster(SETTINGS) as cluster:
            found = list(importlib.import_module(f"bench.areas.{name}").run(cluster))
        print(report.tables(found), flush=True)
        (results / f"{name}.json").write_text(json.dumps([[type(result).__name__, *result] for result in found]))


if __name__ == "__main__":
    main(sys.argv[1:])
