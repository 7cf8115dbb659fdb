"""Fetches conda-forge's builds of other PostgreSQL versions, once."""
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from devtools.build import Server, run_quietly, server_cache

RELEASES = {"14": "14.23", "15": "15.18", "16": "16.14", "17": "17.10", "18": "18.6"}
MAJORS = list(RELEASES)
NEXT_MAJOR = "19"
# The length of the prefix is compiled into the server. With a shorter one, a copy of it does not look beside itself.
CONDA_PREFIX_LENGTH = 255
# PGXS would call the compilers that built the server, with options that GCC 12 does not know.
USE_OWN_COMPILERS = """CC = gcc
CXX = g++
CFLAGS := $(filter-out -Wmissing-variable-declarations,$(CFLAGS))
CXXFLAGS := $(filter-out -fexcess-precision=%,$(CXXFLAGS))
"""


class NotServed(RuntimeError):
    pass


def fetch(release: str, work: Path, home: Path) -> Path:
    """Gives a folder in `work` with a build that is to be moved to `home`."""
    if not shutil.which("micromamba"):
        raise NotServed(f"fetching PostgreSQL {release} needs micromamba on the path")
    build = work / "build"
    prefix = str(home).ljust(CONDA_PREFIX_LENGTH, "/")
    done = subprocess.run(["micromamba", "create", "--yes", "--override-channels", "--channel=conda-forge",
                           f"--root-prefix={work / 'root'}", f"--prefix={build}", f"--relocate-prefix={prefix}",
                           f"postgresql={release}"], capture_output=True, text=True)
    if done.returncode:
        raise NotServed(f"could not fetch PostgreSQL {release}:\n{done.stderr}")
    (build / "lib/pgxs/src/Makefile.custom").write_text(USE_OWN_COMPILERS)
    # The server was built for an old glibc, which still had this header.
    (build / "include/xlocale.h").write_text("#include <locale.h>\n")
    # Each cluster mirrors share/, and needs none of these thousands of files.
    for unused in ("man", "terminfo"):
        shutil.rmtree(build / "share" / unused, ignore_errors=True)
    return build


def private_cache() -> Path:
    """Programs are run from here, so nobody else may have made it or be able to write to it."""
    cache = server_cache()
    cache.mkdir(parents=True, exist_ok=True)
    if cache.is_symlink() or cache.stat().st_uid != os.geteuid():
        raise RuntimeError(f"{cache} is not your own folder; name another in RK_SERVER_CACHE")
    cache.chmod(0o755)
    return cache


def fetched_server(version: str) -> Server:
    """`version` is a major version, such as 18, or a release, such as 18.3."""
    release = RELEASES.get(version, version)
    home = private_cache() / f"conda-forge-{release}"
    if not home.exists():
        # A fetch that is cut short, or overtaken by another, leaves no half of a build.
        with tempfile.TemporaryDirectory(dir=home.parent) as work:
            build = fetch(release, Path(work), home)
            run_quietly("chmod", "-R", "a+rX,go-w", build)
            if not home.exists():
                build.rename(home)
    return Server(str(home / "bin/pg_config"))
