"""Checks what was installed into a scratch folder, in whatever way."""
import os
import re
import subprocess

from demo.incidents import SHORT_PERIODS, stage
from devtools.build import ROOT, run_quietly
from devtools.cluster import throwaway_cluster
from devtools.packages import extension_version
from devtools.workload import traffic
from docs_pages import examples, run_examples, settings_of


def output(*command, **options):
    return subprocess.check_output(command, text=True, **options)


def exported_symbols(library):
    return set(output("nm", "--dynamic", "--defined-only", "--just-symbols", library).split())


def check_on_demo_traffic(page, connect, install=None):
    """Sets a server up as the page says, and runs its examples. The first must create the extension."""
    with throwaway_cluster(settings_of(page) | SHORT_PERIODS, install=install) as cluster:
        session = connect(cluster, "postgres")
        first, *others = examples(page)
        run_examples([first], session)
        assert session.value("SELECT extversion FROM pg_extension WHERE extname LIKE 'rk%'") == extension_version()
        stage(cluster)
        run_examples(others, session)


def check_readme(install, connect):
    check_on_demo_traffic(ROOT / "README.md", connect, install)


def check_library(prefix, db):
    [description] = prefix.rglob("rk_fingerprint.pc")
    libraries = description.parents[1]
    environment = os.environ | {"PKG_CONFIG_PATH": str(description.parent), "LD_LIBRARY_PATH": str(libraries)}
    assert output("pkg-config", "--modversion", "rk_fingerprint", env=environment).strip() == extension_version()
    flags = output("pkg-config", "--cflags", "--libs", "rk_fingerprint", env=environment).split()
    run_quietly("cc", "-std=gnu99", "-Wall", "-Wextra", "-pedantic", "-Werror", ROOT / "test/consumer/log_shapes.c",
                "-o", prefix / "log_shapes", *flags)

    log = "".join("LOG:  statement: " + query.replace("\n", "\n\t") + "\n" for _, query in traffic(500, 1))
    printed = output(prefix / "log_shapes", input=log, env=environment, encoding="utf-8").splitlines()
    assert len(printed) == 500 and printed == [line for [line] in db.rows(
        "SELECT line || ' ' || rk_fingerprint_hex(query) FROM rk_log_statements(%s)", (log,))]

    headers = "".join(header.read_text() for header in (prefix / "include/rk_fingerprint").iterdir())
    declared = set(re.findall(r"^RK_API [^(]*?(\w+)\(", headers, re.MULTILINE))
    assert exported_symbols(libraries / "librk_fingerprint.so") == declared
