"""A throw-away cluster whose server runs under valgrind's memcheck."""
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from devtools.build import ROOT
from devtools.cluster import Cluster, throwaway_cluster

MARK = "begin of error"


@contextmanager
def cluster_under_valgrind(settings: Mapping[str, str]) -> Iterator[tuple[Cluster, list[str]]]:
    """After the block, the list holds each error that valgrind reported."""
    reports: list[str] = []
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        # The server's account reads and writes here.
        folder = Path(name)
        folder.chmod(0o1777)
        suppressions = shutil.copy(ROOT / "test/data/server.supp", folder)
        valgrind = ["valgrind", "--quiet", f"--error-markers={MARK}", f"--suppressions={suppressions}",
                    f"--log-file={folder}/%p.log", "--vgdb=no"]
        with throwaway_cluster(settings, wrapper=valgrind) as cluster:
            yield cluster, reports
        for log in folder.glob("*.log"):
            reports += log.read_text(errors="replace").split(MARK)[1:]
