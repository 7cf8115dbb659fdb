"""Installs from the Debian package, the PGXN archive and a clone, and as a C library. All go to scratch folders."""
import json
import os
import re
import shutil
import subprocess

import pytest

from devtools.build import JOBS, ROOT, cmake_build, pg_config, run_quietly
from devtools.cluster import throwaway_cluster
from devtools.packages import (build_debian_package, build_pgxn_archive, build_program_package, extension_version,
                               source_files)
from devtools.program import build_program
from devtools.workload import traffic
from docs_pages import examples, run_examples


def output(*command, **options):
    return subprocess.check_output(command, text=True, **options)


def exported_symbols(library):
    return set(output("nm", "--dynamic", "--defined-only", "--just-symbols", library).split())


def check_first_example(install, connect):
    first, *_ = examples(ROOT / "README.md")
    assert first.sql.startswith("CREATE EXTENSION rk_fingerprint")
    with throwaway_cluster({"shared_preload_libraries": "pg_stat_statements"}, install=install) as cluster:
        session = connect(cluster, "postgres")
        run_examples([first], session)
        assert session.value("SELECT extversion FROM pg_extension WHERE extname LIKE 'rk%'") == extension_version()


def make_install(source):
    return lambda stage: run_quietly("make", "-C", source, "-j", JOBS, "install", f"DESTDIR={stage}")


@pytest.fixture(scope="module")
def unpacked_archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    run_quietly("unzip", build_pgxn_archive(folder), "-d", folder)
    return folder / f"rk_fingerprint-{extension_version()}"


@pytest.mark.skipif(not shutil.which("dpkg-deb"), reason="needs Debian's tools")
def test_debian_package(tmp_path, connect):
    package = build_debian_package(tmp_path)
    server = "postgresql-" + re.search(r"\d+", pg_config("--version"))[0]
    name, version, depends = output("dpkg-deb", "--show", "--showformat=${Package}\n${Version}\n${Depends}",
                                    package).split("\n")
    assert (name, version) == (f"{server}-rk-fingerprint", f"{extension_version()}-1")
    assert {server, "libstdc++6"} <= set(depends.replace(",", "").split())
    check_first_example(lambda stage: run_quietly("dpkg-deb", "--extract", package, stage), connect)


@pytest.mark.skipif(not shutil.which("dpkg-deb"), reason="needs Debian's tools")
def test_debian_package_of_the_program(tmp_path):
    package = build_program_package(tmp_path)
    name, depends = output("dpkg-deb", "--show", "--showformat=${Package}\n${Depends}", package).split("\n")
    assert name == "rk-fingerprint" and "libarchive" in depends and "postgres" not in depends
    run_quietly("dpkg-deb", "--extract", package, tmp_path)
    program = tmp_path / "usr/bin/rk-fingerprint"
    assert output(program, "--version").startswith(f"rk-fingerprint {extension_version()},")
    assert output(program, "normalize", input="SELECT 42") == "133e29c259096231\tselect $1\n"


def test_archive_metadata(unpacked_archive):
    meta = json.loads((unpacked_archive / "META.json").read_text())
    assert all(meta[key] for key in ("name", "abstract", "maintainer", "license", "meta-spec"))
    provided = meta["provides"]["rk_fingerprint"]
    assert meta["version"] == provided["version"] == extension_version()
    assert re.fullmatch(r"\d+\.\d+\.\d+", meta["version"])
    assert (unpacked_archive / provided["file"]).exists() and (unpacked_archive / provided["docfile"]).exists()


def test_archive(unpacked_archive, connect):
    assert not list(unpacked_archive.rglob("*.o"))
    assert os.access(unpacked_archive / "scripts/ensure_packages.sh", os.X_OK)
    check_first_example(make_install(unpacked_archive), connect)


def test_clone(unpacked_archive, tmp_path, connect):
    origin, clone = tmp_path / "origin", tmp_path / "clone"
    git = ["git", f"--git-dir={origin}", f"--work-tree={ROOT}", "-C", ROOT, "-c", "user.name=test",
           "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"]
    run_quietly("git", "init", "--bare", origin)
    run_quietly(*git, "add", "--", *source_files())
    run_quietly(*git, "commit", "--message=The checkout as it is")
    run_quietly("git", "clone", origin.as_uri(), clone)
    # The sources are the archive's, so what was compiled there need not be compiled again.
    run_quietly("diff", "--recursive", "--exclude=*.[od]", unpacked_archive / "src", clone / "src")
    for compiled in unpacked_archive.glob("src/core/**/*.o"):
        shutil.copy(compiled, clone / compiled.relative_to(unpacked_archive))
    check_first_example(make_install(clone), connect)


def test_the_version_is_stated_once():
    stated = re.compile(rb"(?<![\d.])" + re.escape(extension_version()).encode() + rb"(?!\.?\d)")
    build_files = [name for name in source_files() if not name.startswith(("test/", "expected/", "sql/"))
                   and not name.endswith(".md")]
    assert [name for name in build_files if stated.search((ROOT / name).read_bytes())] == ["rk_fingerprint.control"]


def test_only_the_entry_points_are_exported(db):
    entry_points = {name for [name] in db.rows("SELECT prosrc FROM pg_proc WHERE probin LIKE '%/rk_fingerprint'")}
    assert exported_symbols(ROOT / "rk_fingerprint.so") - {"_PG_init"} == {
        "Pg_magic_func", *entry_points, *(f"pg_finfo_{name}" for name in entry_points)}


def test_c_library(db, tmp_path):
    # The unit tests' build has compiled the core already.
    build = cmake_build("unit", "RK_TESTS=ON", target="rk_fingerprint")
    build_program()
    run_quietly("cmake", "--install", build, "--prefix", tmp_path)
    assert os.access(tmp_path / "bin/rk-fingerprint", os.X_OK)
    [description] = tmp_path.rglob("rk_fingerprint.pc")
    libraries = description.parents[1]
    environment = os.environ | {"PKG_CONFIG_PATH": str(description.parent), "LD_LIBRARY_PATH": str(libraries)}
    assert output("pkg-config", "--modversion", "rk_fingerprint", env=environment).strip() == extension_version()
    flags = output("pkg-config", "--cflags", "--libs", "rk_fingerprint", env=environment).split()
    run_quietly("cc", "-std=gnu99", "-Wall", "-Wextra", "-pedantic", "-Werror", ROOT / "test/consumer/log_shapes.c",
                "-o", tmp_path / "log_shapes", *flags)

    log = "".join("LOG:  statement: " + query.replace("\n", "\n\t") + "\n" for _, query in traffic(500, 1))
    printed = output(tmp_path / "log_shapes", input=log, env=environment, encoding="utf-8").splitlines()
    assert len(printed) == 500 and printed == [line for [line] in db.rows(
        "SELECT line || ' ' || rk_fingerprint_hex(query) FROM rk_log_statements(%s)", (log,))]

    headers = "".join(header.read_text() for header in (tmp_path / "include/rk_fingerprint").iterdir())
    declared = set(re.findall(r"^RK_API [^(]*?(\w+)\(", headers, re.MULTILINE))
    assert exported_symbols(libraries / "librk_fingerprint.so") == declared
