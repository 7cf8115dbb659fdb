"""A server that writes its log in every format, and the parts of those files that some traffic caused."""
import itertools
import subprocess
import tempfile
import time
from contextlib import closing, contextmanager
from pathlib import Path

from devtools.build import ROOT, pg_config
from devtools.cluster import throwaway_cluster

HAS_JSONLOG = not pg_config("--version").startswith("PostgreSQL 14")
FORMATS = {"log": "stderr", "csv": "csvlog"} | ({"json": "jsonlog"} if HAS_JSONLOG else {})
MAJOR_VERSION = pg_config("--version").split()[1][:2]
CATALOGS = sorted(Path(pg_config("--localedir")).glob(f"*/LC_MESSAGES/postgres-{MAJOR_VERSION}.mo"))
LANGUAGES = [catalog.parts[-3] for catalog in CATALOGS]
C_LOCALE = Path("/usr/lib/locale/C.utf8")
marks = itertools.count()


def logging_cluster(settings=None, **options):
    return throwaway_cluster({"logging_collector": "on", "log_destination": ",".join(FORMATS.values()),
                              "log_filename": "postgresql.log", "log_rotation_size": "0", "log_rotation_age": "0",
                              **(settings or {})}, **options)


@contextmanager
def multilingual_cluster():
    """It has a locale for each language, and its syslog is the file `server.syslog`."""
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        folder = Path(name)
        folder.chmod(0o755)
        for language in LANGUAGES:
            (folder / f"{language}.utf8").symlink_to(C_LOCALE)
        syslog = folder / "syslog"
        syslog.touch()
        syslog.chmod(0o666)
        subprocess.run(["cc", "-shared", "-fPIC", "-o", folder / "syslog.so", ROOT / "test/support/syslog_to_file.c"],
                       check=True)
        environment = {"LOCPATH": name, "LD_PRELOAD": f"{folder}/syslog.so", "RK_SYSLOG_FILE": str(syslog)}
        with logging_cluster({"compute_query_id": "on"}, server_environment=environment) as running:
            # The server looks for its catalogs beside its mirrored executable.
            stage = running.command[-1].removesuffix(f"{running.bindir}/postgres")
            if CATALOGS:
                Path(stage + pg_config("--localedir")).symlink_to(pg_config("--localedir"))
            running.syslog = syslog
            yield running


def wait_for(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
    return result


def run_alone(cluster, *statements):
    with closing(cluster.connect()) as connection, connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)
        return cursor.fetchone() if cursor.description else None


def configure(cluster, settings):
    """Returns once new sessions have exactly these settings."""
    mark = next(marks)
    run_alone(cluster, "ALTER SYSTEM RESET ALL",
              *(f"ALTER SYSTEM SET {name} = $${value}$$" for name, value in settings.items()),
              f"ALTER SYSTEM SET log_autovacuum_min_duration = {10**6 + mark}", "SELECT pg_reload_conf()")
    asked = "SELECT setting::int FROM pg_settings WHERE name = 'log_autovacuum_min_duration'"
    wait_for(lambda: run_alone(cluster, asked) == (10**6 + mark,))


def flushed_logs(cluster):
    """Each file's bytes, once the collector has written all that was logged so far."""
    number = next(marks)
    with closing(cluster.connect()) as connection, connection.cursor() as cursor:
        cursor.execute("SET log_statement = none; SET log_duration = off; SET log_min_duration_statement = -1;"
                       "SET log_min_error_statement = panic; SET log_error_verbosity = terse")
        cursor.execute(f"DO $$BEGIN RAISE LOG 'mark %.', {number}; END$$")
    files = {suffix: cluster.data / f"log/postgresql.{suffix}" for suffix in FORMATS}
    wait_for(lambda: all(file.exists() and b"mark %d." % number in file.read_bytes() for file in files.values()))
    return {suffix: file.read_bytes() for suffix, file in files.items()}


@contextmanager
def captured_logs(cluster, settings):
    """Gives a dict that, after the block, maps each file's suffix to what the block added to it."""
    configure(cluster, settings)
    before = flushed_logs(cluster)
    logs = {}
    yield logs
    logs.update({suffix: text[len(before[suffix]):] for suffix, text in flushed_logs(cluster).items()})


def pgbench(cluster, script, protocol, clients=1, transactions=1, database="postgres"):
    subprocess.run(["pgbench", "-n", "-f", "-", "-M", protocol, "-c", str(clients), "-t", str(transactions)],
                   input=script, text=True, env=cluster.environment(database), check=True, stdout=subprocess.DEVNULL)
