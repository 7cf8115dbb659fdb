"""Counts a backend's instructions with valgrind, since a difference of 1% is lost in the noise of CPU time."""
import re
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from devtools.cluster import Cluster, server_folder

SETTINGS = {"autovacuum": "off", "log_connections": "on"}
FEW_CALLS, MANY_CALLS = 500, 2500
EXIT_SECONDS = 30
AUTHORIZED = r"\[(\d+)\] LOG: +connection authorized: "


class Counter:
    def __init__(self, cluster: Cluster, counts: Path) -> None:
        self.cluster = cluster
        self.counts = counts

    def of_backend(self, calls: int, options: tuple[str, ...], script: str | None) -> int:
        """pgbench's last connection does the work."""
        self.cluster.pgbench(*options, "--no-vacuum", "--random-seed=1", f"--transactions={calls}", script=script)
        return self.of_process(re.findall(AUTHORIZED + ".*=pgbench", self.cluster.log.read_text())[-1])

    def of_sessions(self, work: Callable[[], None]) -> int:
        start = len(self.cluster.log.read_text())
        work()
        return sum(map(self.of_process, re.findall(AUTHORIZED, self.cluster.log.read_text()[start:])))

    def of_process(self, pid: str) -> int:
        """A backend writes its count when it ends."""
        file = self.counts / f"{pid}.out"
        deadline = time.monotonic() + EXIT_SECONDS
        while time.monotonic() < deadline:
            if file.exists() and (summary := re.search(rb"^summary: (\d+)\n", file.read_bytes(), re.MULTILINE)):
                return int(summary[1])
            time.sleep(0.1)
        raise RuntimeError("valgrind wrote no count of instructions")

    def restart(self, settings: Mapping[str, str]) -> None:
        self.cluster.settings = {}
        self.cluster.restart(SETTINGS | dict(settings))

    def of_call(self, *options: str, script: str | None = None) -> float:
        """The difference of two runs leaves out the start of the backend. A run before them fills the caches."""
        _, few, many = (self.of_backend(calls, options, script) for calls in (MANY_CALLS, FEW_CALLS, MANY_CALLS))
        return (many - few) / (MANY_CALLS - FEW_CALLS)


@contextmanager
def counting(cluster: Cluster) -> Iterator[Counter]:
    """On a cluster with pgbench's tables, which is stopped afterwards."""
    cluster.pgbench("--initialize")
    plain_command = cluster.command
    with server_folder() as counts:
        cluster.command = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--vgdb=no", "--log-file=/dev/null",
                           f"--cachegrind-out-file={counts}/%p.out", *plain_command]
        yield Counter(cluster, counts)
        cluster.stop()
    cluster.command = plain_command
