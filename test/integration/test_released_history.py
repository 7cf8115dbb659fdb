"""The history and the saved totals of each release open, with the rows that its own server gave."""
import json
import shutil
import subprocess

import pytest

from devtools.cluster import throwaway_cluster
from history import PRELOADED
from released_objects import DATA
from shapes import Shapes


def parsed(text):
    """The last digits of a percentile depend on the C library."""
    return json.loads(text, parse_float=lambda number: round(float(number), 6))


@pytest.mark.parametrize("saved", sorted(DATA.glob("history_*/")), ids=lambda folder: folder.name)
def test_the_files_of_a_release(saved, connect):
    """They were copied from a running server: an hour, the totals, and periods from after those."""
    with throwaway_cluster(PRELOADED | {"rk_fingerprint.track_shapes": "off", "timezone": "UTC"}) as cluster:
        cluster.stop()
        folder = cluster.data / "rk_fingerprint"
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(saved, folder, ignore=shutil.ignore_patterns("*.json"))
        subprocess.run(["chown", "-R", f"--reference={cluster.data}", folder], check=True)
        cluster.start()
        session = Shapes(connect(cluster, "postgres"), reset=False).session
        for call, released in parsed((saved / "rows.json").read_text()).items():
            rows = [{name: row[name] for name in released[0]}
                    for row in parsed(session.value(f"SELECT json_agg(r)::text FROM {call} r"))]
            assert sorted(rows, key=repr) == sorted(released, key=repr), call
        assert session.connection.notices == [] and "WARNING" not in cluster.log.read_text()
