"""A throw-away PostgreSQL cluster that has the checkout's extension, with nothing installed on the machine."""
import os
import pwd
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psycopg2
import psycopg2.extensions
from psycopg2 import sql

from devtools.build import ROOT, Server, chosen_server

START_SECONDS = 120
STOP_SECONDS = 20
SUPERUSER = "postgres"
PORT = 5432  # Only part of the socket's name: each cluster has a folder of its own, and no TCP listener.


def server_account() -> dict[str, Any]:
    """Arguments for subprocess. The server refuses to run as root."""
    if os.geteuid() != 0:
        return {}
    nobody = pwd.getpwnam("nobody")
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


def clean_environment() -> dict[str, str]:
    """No PG* variable of the user's may point a tool at a server of theirs."""
    return {name: value for name, value in os.environ.items() if name == "PG_CONFIG" or not name.startswith("PG")}


def stage_server(server: Server, stage: Path, install: Callable[[Path], None]) -> Path:
    """Mirrors the server's installation around the extension, and returns the mirror's postgres.

    The server finds its folders relative to its executable, so this needs no setting on any version.
    """
    install(stage)
    for option in ("--sharedir", "--pkglibdir"):
        for source in Path(server.config(option)).rglob("*"):
            mirror = stage / source.relative_to("/")
            if not source.is_dir() and not mirror.exists() and not source.name.startswith("rk_fingerprint"):
                mirror.parent.mkdir(parents=True, exist_ok=True)
                mirror.symlink_to(source)
    original = Path(server.config("--bindir"), "postgres")
    executable = stage / original.relative_to("/")
    executable.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(original, executable)
    subprocess.run(["chmod", "-R", "a+rX", stage], check=True)
    return executable


class Cluster:
    """A server and its data. Its superuser is postgres, and it listens on a socket in `folder` alone."""

    def __init__(self, server: Server, folder: Path, command: Sequence[str], settings: Mapping[str, str],
                 server_environment: Mapping[str, str]) -> None:
        self.server = server
        self.folder = folder
        self.data = folder / "data"
        self.log = folder / "server.log"
        self.bindir = Path(server.config("--bindir"))
        self.command = command
        self.settings = settings
        self.server_environment = server_environment
        self.process: subprocess.Popen[bytes] | None = None

    def environment(self, database: str = "postgres") -> dict[str, str]:
        """For client programs."""
        return clean_environment() | self.server.environment() | {
            "PGHOST": str(self.folder), "PGPORT": str(PORT), "PGUSER": SUPERUSER, "PGDATABASE": database,
            "PATH": f"{self.bindir}{os.pathsep}{os.environ['PATH']}"}

    def connect(self, database: str = "postgres", user: str = SUPERUSER) -> psycopg2.extensions.connection:
        """In autocommit mode."""
        connection: psycopg2.extensions.connection = psycopg2.connect(
            host=str(self.folder), port=PORT, dbname=database, user=user, client_encoding="UTF8")
        connection.autocommit = True
        return connection

    def create_database(self, name: str, encoding: str = "UTF8", locale: str = "C") -> None:
        connection = self.connect()
        connection.cursor().execute(
            sql.SQL("CREATE DATABASE {} TEMPLATE template0 ENCODING %s LOCALE %s").format(sql.Identifier(name)),
            (encoding, locale))
        connection.close()

    @property
    def extension_folder(self) -> Path:
        return self.folder / "stage" / Path(self.server.config("--sharedir")).relative_to("/") / "extension"

    def offer_releases(self) -> None:
        """Lets CREATE EXTENSION install each release: the first one's script, and then the upgrades."""
        script = shutil.copy(ROOT / "test/data/released/rk_fingerprint--0.1.0.sql", self.extension_folder)
        os.chmod(script, 0o644)

    def as_server(self) -> dict[str, Any]:
        """Arguments for subprocess."""
        return {"cwd": self.folder, **server_account(),
                "env": {**clean_environment(), **self.server.environment(), **self.server_environment}}

    def run_tool(self, name: str, *arguments: str | Path) -> None:
        subprocess.run([self.bindir / name, *arguments], stdout=subprocess.DEVNULL, check=True, **self.as_server())

    def pgbench(self, *arguments: str, database: str = "postgres", script: str | None = None) -> str:
        """Returns its report."""
        done = subprocess.run(["pgbench", *arguments, *(["--no-vacuum", "--file=-"] if script else [])], input=script,
                              env=self.environment(database), capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"pgbench failed:\n{done.stderr}")
        return done.stdout

    def start(self) -> None:
        options = {"listen_addresses": "", "unix_socket_directories": self.folder, "port": PORT, "fsync": "off",
                   **self.settings}
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                [*self.command, "-D", str(self.data), *(f"--{name}={value}" for name, value in options.items())],
                stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True, **self.as_server())
        deadline = time.monotonic() + START_SECONDS
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                self.connect().close()
                return
            except psycopg2.OperationalError:
                time.sleep(0.05)
        raise RuntimeError("the server did not start:\n" + self.log.read_text(errors="replace"))

    def stop(self) -> None:
        if self.process is None:
            return
        self.process.send_signal(signal.SIGINT)
        try:
            self.process.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self.process.send_signal(signal.SIGQUIT)
            self.process.wait()

    def restart(self, settings: Mapping[str, str] | None = None) -> None:
        self.stop()
        self.settings = {**self.settings, **(settings or {})}
        self.start()

    @contextmanager
    def running(self) -> Iterator["Cluster"]:
        try:
            self.start()
            yield self
        finally:
            self.stop()

    @contextmanager
    def standby(self) -> Iterator["Cluster"]:
        """A hot standby that streams from this cluster, with its settings."""
        with server_folder() as folder:
            copy = Cluster(self.server, folder, self.command, self.settings, self.server_environment)
            copy.run_tool("pg_basebackup", "-h", self.folder, "-p", str(PORT), "-U", SUPERUSER, "-D", copy.data,
                          "--write-recovery-conf", "--checkpoint=fast", "--no-sync", "--no-manifest")
            with copy.running():
                yield copy


@contextmanager
def server_folder() -> Iterator[Path]:
    # Not TMPDIR: the server's account must reach the folder, and a socket's path must be short.
    with tempfile.TemporaryDirectory(prefix="rk-", dir="/tmp") as folder:
        if account := server_account():
            os.chown(folder, account["user"], account["group"])
        yield Path(folder)


@contextmanager
def throwaway_cluster(settings: Mapping[str, str] | None = None, *, wrapper: Sequence[str] = (),
                      install: Callable[[Path], None] | None = None,
                      server_environment: Mapping[str, str] | None = None,
                      server: Server | None = None) -> Iterator[Cluster]:
    """`wrapper` is a command to run the server under; `install` puts the extension below a DESTDIR."""
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    for name in set(os.environ) - set(clean_environment()):
        del os.environ[name]
    server = server or chosen_server()
    with server_folder() as folder:
        postgres = stage_server(server, folder / "stage", install or server.install_extension)
        cluster = Cluster(server, folder, [*wrapper, str(postgres)], settings or {}, server_environment or {})
        cluster.run_tool("initdb", "-D", cluster.data, "-U", SUPERUSER, "--auth=trust", "--encoding=UTF8",
                         "--no-locale", "--no-sync")
        with cluster.running():
            yield cluster
