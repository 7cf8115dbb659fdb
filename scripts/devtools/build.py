"""Runs the project's two builds."""
import fcntl
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
JOBS = str(os.cpu_count() or 1)


def server_cache() -> Path:
    """Holds the fetched builds of PostgreSQL. Not a home folder: under root, another account runs the server."""
    return Path(os.environ.get("RK_SERVER_CACHE") or f"/var/tmp/rk_fingerprint-servers-{os.geteuid()}").absolute()


def run_quietly(*command: str | Path) -> None:
    """Shows the command's output only if it fails."""
    # A calling make's flags name a job server that is not passed on, and variables meant for it alone.
    environment = {name: value for name, value in os.environ.items() if name not in ("MAKEFLAGS", "MFLAGS")}
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        sys.stderr.write(done.stdout.decode(errors="replace"))
        done.check_returncode()


@contextmanager
def turn_in(folder: Path) -> Iterator[None]:
    """Test runs that go side by side build in a folder one at a time."""
    folder.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def link(path: Path, target: Path) -> None:
    if not path.is_symlink():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.symlink_to(target)


def mirror_checkout(folder: Path) -> None:
    """Lets make run in `folder` with objects of its own for src/pg. Those of the core are the checkout's."""
    for path in folder.glob("src/pg/**/*"):
        if not path.exists():
            path.unlink()  # Its source is gone.
    for name in ("Makefile", "rk_fingerprint.control", "sql", "test", "expected", "src/core", "src/abi"):
        link(folder / name, ROOT / name)
    for source in ROOT.glob("src/pg/**/*"):
        if source.suffix in (".c", ".h", ".map"):
            link(folder / source.relative_to(ROOT), source)


@dataclass(frozen=True)
class Server:
    """An installation of PostgreSQL."""
    pg_config: str

    @cache
    def config(self, option: str) -> str:
        return subprocess.check_output([self.pg_config, option], text=True).strip()

    @property
    def major(self) -> int:
        return int(re.findall(r"\d+", self.config("--version"))[0])

    @property
    def is_fetched(self) -> bool:
        return Path(self.pg_config).is_relative_to(server_cache())

    @property
    def build_folder(self) -> Path:
        """Where the extension is built for it."""
        return ROOT / "build" / f"postgresql-{Path(self.pg_config).parents[1].name}" if self.is_fetched else ROOT

    def environment(self) -> dict[str, str]:
        return {"PG_CONFIG": self.pg_config}

    def make(self, *arguments: str) -> None:
        with turn_in(self.build_folder):
            if self.is_fetched:
                mirror_checkout(self.build_folder)
            run_quietly("make", "-C", self.build_folder, "-j", JOBS, f"PG_CONFIG={self.pg_config}", *arguments)

    def install_extension(self, destination: Path) -> None:
        self.make("install", f"DESTDIR={destination}")


def chosen_server() -> Server:
    return Server(os.environ.get("PG_CONFIG") or "pg_config")


def pg_config(option: str) -> str:
    return chosen_server().config(option)


def install_extension(destination: Path) -> None:
    chosen_server().install_extension(destination)


def cmake_build(name: str, *definitions: str, target: str = "all") -> Path:
    """Configures and builds in build/<name>, and returns that folder."""
    folder = ROOT / "build" / name
    with turn_in(folder):
        run_quietly("cmake", "-S", ROOT, "-B", folder, *(f"-D{definition}" for definition in definitions))
        run_quietly("cmake", "--build", folder, "-j", JOBS, "--target", target)
    return folder
