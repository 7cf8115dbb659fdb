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

from devtools.build import install_extension, pg_config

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


def stage_server(stage: Path, install: Callable[[Path], None]) -> Path:
    """Mirrors the server's installation around the extension, and returns the mirror's postgres.

    The server finds its folders relative to its executable, so this needs no setting on any version.
    """
    install(stage)
    for option in ("--sharedir", "--pkglibdir"):
        for source in Path(pg_config(option)).rglob("*"):
            mirror = stage / source.relative_to("/")
            if not source.is_dir() and not mirror.exists() and not source.name.startswith("rk_fingerprint"):
                mirror.parent.mkdir(parents=True, exist_ok=True)
                mirror.symlink_to(source)
    original = Path(pg_config("--bindir"), "postgres")
    executable = stage / original.relative_to("/")
    executable.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(original, executable)
    subprocess.run(["chmod", "-R", "a+rX", stage], check=True)
    return executable


class Cluster:
    """A running server. Its superuser is postgres, and it listens on a socket in `folder` alone."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.data = folder / "data"
        self.log = folder / "server.log"
        self.bindir = Path(pg_config("--bindir"))

    def environment(self, database: str = "postgres") -> dict[str, str]:
        """For client programs."""
        return clean_environment() | {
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

    def wait_until_ready(self, server: "subprocess.Popen[bytes]") -> None:
        deadline = time.monotonic() + START_SECONDS
        while server.poll() is None and time.monotonic() < deadline:
            try:
                self.connect().close()
                return
            except psycopg2.OperationalError:
                time.sleep(0.05)
        raise RuntimeError("the server did not start:\n" + self.log.read_text(errors="replace"))


def stop(server: "subprocess.Popen[bytes]") -> None:
    server.send_signal(signal.SIGINT)
    try:
        server.wait(STOP_SECONDS)
    except subprocess.TimeoutExpired:
        server.send_signal(signal.SIGQUIT)
        server.wait()


@contextmanager
def throwaway_cluster(settings: Mapping[str, str] | None = None, *, wrapper: Sequence[str] = (),
                      install: Callable[[Path], None] = install_extension,
                      server_environment: Mapping[str, str] | None = None) -> Iterator[Cluster]:
    """`wrapper` is a command to run the server under; `install` puts the extension below a DESTDIR."""
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    for name in set(os.environ) - set(clean_environment()):
        del os.environ[name]
    # Not TMPDIR: the server's account must reach the folder, and a socket's path must be short.
    with tempfile.TemporaryDirectory(prefix="rk-", dir="/tmp") as temporary:
        cluster = Cluster(Path(temporary))
        postgres = stage_server(cluster.folder / "stage", install)
        account = server_account()
        if account:
            os.chown(cluster.folder, account["user"], account["group"])
        as_server: dict[str, Any] = {
            "cwd": cluster.folder, "env": {**clean_environment(), **(server_environment or {})}, **account}
        subprocess.run([cluster.bindir / "initdb", "-D", cluster.data, "-U", SUPERUSER, "--auth=trust",
                        "--encoding=UTF8", "--no-locale", "--no-sync"],
                       stdout=subprocess.DEVNULL, check=True, **as_server)
        options = {"listen_addresses": "", "unix_socket_directories": temporary, "port": str(PORT), "fsync": "off",
                   **(settings or {})}
        with cluster.log.open("ab") as log:
            server = subprocess.Popen(
                [*wrapper, str(postgres), "-D", str(cluster.data), *(f"--{k}={v}" for k, v in options.items())],
                stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True, **as_server)
        try:
            cluster.wait_until_ready(server)
            yield cluster
        finally:
            stop(server)
