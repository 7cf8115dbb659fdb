"""Runs the named suites or integration test files, and ends with the line "N passed, N failed"."""
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from devtools.build import ROOT, cmake_build
from devtools.cluster import Cluster, throwaway_cluster
from devtools.valgrind import cluster_under_valgrind

DEFAULT_SUITES = ["unit", "regress", "integration"]
RELEASES = ["0.1.0", "0.2.0", "0.3.0"]
PYTEST_FOUND_NO_TESTS = 5
QUERY_ID_ON = {"shared_preload_libraries": "rk_fingerprint", "rk_fingerprint.query_id": "on",
               "rk_fingerprint.query_id_fold": "orm", "rk_fingerprint.track_examples": "on",
               "compute_query_id": "regress"}


class Tally(NamedTuple):
    passed: int
    failed: int

    def __str__(self) -> str:
        return f"{self.passed} passed, {self.failed} failed"


def total(tallies: Sequence[Tally]) -> Tally:
    return Tally(sum(tally.passed for tally in tallies), sum(tally.failed for tally in tallies))


def tally_of(passed: int, failed: int, exit_code: int) -> Tally:
    """A runner that crashed, or ran nothing, counts as a failure."""
    return Tally(passed, max(failed, int(exit_code != 0 or passed == 0)))


def run_with_junit_report(command: list[str], report_option: str, may_run_nothing: bool = False) -> Tally:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.xml")
        exit_code = subprocess.call([*command, f"{report_option}{report}"], cwd=ROOT)
        cases = list(ElementTree.parse(report).iter("testcase")) if report.exists() else []
    outcomes = [{child.tag for child in case} for case in cases]
    passed = sum(not tags & {"failure", "error", "skipped"} for tags in outcomes)
    if may_run_nothing and exit_code in (0, PYTEST_FOUND_NO_TESTS):
        return Tally(passed, 0)
    return tally_of(passed, sum(bool(tags & {"failure", "error"}) for tags in outcomes), exit_code)


def googletest(build: str, *definitions: str) -> Tally:
    folder = cmake_build(build, "RK_TESTS=ON", *definitions, target="unit_tests")
    return run_with_junit_report([str(folder / "test/unit/unit_tests"), "--gtest_brief=1"], "--gtest_output=xml:")


def pytest(*files: str) -> Tally:
    """All the tests of a file can be for another server, or for make soak."""
    return run_with_junit_report([sys.executable, "-m", "pytest", "-q", *files], "--junitxml=", bool(files))


def installcheck(cluster: Cluster, *variables: str) -> Tally:
    folder = cluster.server.build_folder
    done = subprocess.run(["make", "-s", "installcheck", *variables], cwd=folder, env=cluster.environment(),
                          stdout=subprocess.PIPE, text=True)
    print(done.stdout, end="")
    if done.returncode and (folder / "regression.diffs").exists():
        print((folder / "regression.diffs").read_text(errors="replace"))
    # The first form is that of 14 and 15, the second that of 16 and later.
    return tally_of(len(re.findall(r"\.\.\. ok|^ok ", done.stdout, re.MULTILINE)),
                    len(re.findall(r"\.\.\. FAILED|^not ok ", done.stdout, re.MULTILINE)), done.returncode)


def installcheck_after_upgrade(cluster: Cluster, release: str) -> Tally:
    database = "from_" + release.replace(".", "_")
    cluster.create_database(database)
    cluster.offer_releases()
    with closing(cluster.connect(database)) as connection:
        connection.cursor().execute("CREATE EXTENSION rk_fingerprint VERSION %s", (release,))
        connection.cursor().execute("ALTER EXTENSION rk_fingerprint UPDATE")
    return installcheck(cluster, f"CONTRIB_TESTDB={database}", "EXTRA_REGRESS_OPTS=--use-existing")


def regress() -> Tally:
    """On a fresh install, and again on an upgrade from each release."""
    with throwaway_cluster() as cluster:
        return total([installcheck(cluster), *(installcheck_after_upgrade(cluster, release) for release in RELEASES)])


def regress_under_valgrind() -> Tally:
    """Each error that valgrind reports counts as a failure."""
    with cluster_under_valgrind(QUERY_ID_ON) as (cluster, reports):
        tally = installcheck(cluster)
    print(*reports, sep="\n")
    stress = pytest("-m", "soak", "test/integration/test_shape_traffic.py")
    return total([tally, Tally(0, len(reports)), stress])


SUITES: dict[str, Callable[[], Tally]] = {
    "unit": lambda: googletest("unit"),
    "sanitized": lambda: googletest("sanitized", "RK_SANITIZE=ON"),
    "regress": regress,
    "valgrind": regress_under_valgrind,
    "integration": pytest,
}


def main(names: list[str]) -> int:
    if unknown := {name for name in names if name not in SUITES and not name.endswith(".py")}:
        sys.exit(f"unknown suite {', '.join(sorted(unknown))}; the suites are {', '.join(SUITES)}")
    tallies = []
    for name in names or DEFAULT_SUITES:
        print(f"== {name}", flush=True)
        try:
            tallies.append(SUITES[name]() if name in SUITES else pytest(name))
        except (subprocess.CalledProcessError, RuntimeError) as error:
            print(error, file=sys.stderr)
            tallies.append(Tally(0, 1))
    print(total(tallies))
    return int(total(tallies).failed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
