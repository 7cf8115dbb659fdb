"""Tests on fetched builds of the named PostgreSQL versions, by default all, and ends with "N passed, N failed".

Every version runs the regression tests and those of the query id, the statistics and upgrades.
The newest runs the other integration tests too. With --brief, each runs only those that lean most on the server.
"""
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from devtools.build import JOBS, ROOT, Server
from devtools.versions import MAJORS, NEXT_MAJOR, NotServed, fetched_server
from run_tests import Tally, total

BRIEF = ["test_query_id.py", "test_shape_calls.py", "test_shape_limits.py", "test_sessions.py", "test_wide_workload.py",
         "test_waits.py", "test_plans.py", "test_migration.py"]
ON_EVERY_VERSION = [*BRIEF, "test_query_id_traffic.py", "test_shape_functions.py", "test_search_joined_lists.py",
                    "test_pg_upgrade.py", "test_monitoring.py", "test_history.py", "test_transactions.py",
                    "test_loops.py"]
# These test the builds, the program or the core, which are the same for every server, or need Debian's extensions.
ON_NO_VERSION = ["test_install.py", "test_toolchains.py", "test_cli*.py", "test_demo.py", "test_parentheses.py",
                 "test_query_id_consumers.py", "test_includes.py", "test_prometheus.py", "test_matcher_lists.py",
                 "test_debian.py", "test_released_*.py"]


def fetch(versions: list[str]) -> list[Server]:
    """Oldest first."""
    servers = [fetched_server(version) for version in versions or MAJORS]
    if not versions:
        try:
            servers.append(fetched_server(NEXT_MAJOR))
        except NotServed:
            print(f"PostgreSQL {NEXT_MAJOR} is not run: no build of it could be fetched.", flush=True)
    return sorted(servers, key=lambda server: server.major)


def is_among(file: Path, patterns: list[str]) -> bool:
    return any(file.match(pattern) for pattern in patterns)


def suites_for(is_newest: bool, is_brief: bool) -> list[str]:
    def is_run(file: Path) -> bool:
        if is_brief:
            return is_among(file, BRIEF)
        return is_among(file, ON_EVERY_VERSION) or (is_newest and not is_among(file, ON_NO_VERSION))

    files = sorted(file.relative_to(ROOT) for file in ROOT.glob("test/integration/test_*.py"))
    return ["regress", *map(str, filter(is_run, files))]


def run_suite(server: Server, suite: str, other: Server) -> Tally:
    """Shows the output only of a suite that fails. `other` is for the tests that compare two servers."""
    environment = os.environ | {"PG_CONFIG": server.pg_config, "RK_OTHER_PG_CONFIG": other.pg_config}
    done = subprocess.run([sys.executable, ROOT / "scripts/run_tests.py", suite], env=environment, text=True,
                          errors="replace", stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    counts = re.search(r"^(\d+) passed, (\d+) failed\n\Z", done.stdout, re.MULTILINE)
    tally = Tally(int(counts[1]), int(counts[2])) if counts else Tally(0, 1)
    print(f"{done.stdout if tally.failed else ''}{server.config('--version')}, {Path(suite).stem}: {tally}", flush=True)
    return tally


def main(arguments: list[str]) -> int:
    versions = [argument for argument in arguments if argument != "--brief"]
    is_brief = "--brief" in arguments
    try:
        servers = fetch(versions)
        # One after the other, since the first build compiles the core for all.
        for server in servers:
            server.make()
    except (subprocess.CalledProcessError, RuntimeError) as error:
        print(error, file=sys.stderr)
        print(Tally(0, 1))
        return 1
    with ThreadPoolExecutor(int(JOBS)) as pool:
        runs = [pool.submit(run_suite, server, suite, servers[0])
                for server in reversed(servers) for suite in suites_for(server == servers[-1], is_brief)]
    tally = total([run.result() for run in runs])
    print(tally)
    return int(tally.failed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
