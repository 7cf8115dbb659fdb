"""One page of a library's site in each ORM. It lists 20 to 29 books with their authors, and counts a visit."""
import subprocess
import sys
from contextlib import contextmanager

from devtools.cluster import PORT
from devtools.orms import FOLDER
from server_logs import wait_for

LIBRARY = """
CREATE TABLE authors (id integer PRIMARY KEY, name text, visits integer);
CREATE TABLE books (id integer PRIMARY KEY, author_id integer);
INSERT INTO authors SELECT n, 'author ' || n, 0 FROM generate_series(1, 100) n;
INSERT INTO books SELECT n, n FROM generate_series(1, 100) n;
ANALYZE authors, books"""
ORMS = {"django": [sys.executable, "-B", "django_pages.py"],
        "sqlalchemy": [sys.executable, "-B", "sqlalchemy_pages.py"], "activerecord": ["ruby", "active_record_pages.rb"]}


def serve_pages(environment, orm, loading, pages, pause=0):
    subprocess.run([*ORMS[orm], loading, str(pages), str(pause)], cwd=FOLDER, env=environment | {"PGAPPNAME": orm},
                   check=True)


@contextmanager
def pgbouncer(cluster, connections):
    """Lends them for a transaction each. Gives the environment for its clients."""
    settings = cluster.folder / "pgbouncer.ini"
    settings.write_text(f"[databases]\npostgres = host={cluster.folder} port={PORT} user=postgres\n[pgbouncer]\n"
                        f"unix_socket_dir = {cluster.folder}\nlisten_port = 6432\nauth_type = any\n"
                        f"pool_mode = transaction\ndefault_pool_size = {connections}\n")
    with subprocess.Popen(["/usr/sbin/pgbouncer", "--quiet", settings], **cluster.as_server()) as pooler:
        try:
            wait_for((cluster.folder / ".s.PGSQL.6432").exists)
            yield cluster.environment() | {"PGPORT": "6432", "POOLED": "1"}
        finally:
            pooler.terminate()
