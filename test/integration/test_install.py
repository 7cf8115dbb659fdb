"""Installs from the PGXN archive and a clone, and as a C library. All go to scratch folders."""
import json
import os
import re
import shutil

import pytest

from devtools.build import JOBS, ROOT, chosen_server, cmake_build, run_quietly
from devtools.packages import as_published, build_pgxn_archive, extension_version, source_files
from devtools.program import build_program
from installed import check_library, check_readme, exported_symbols


def make_install(source):
    """The sources are the checkout's, so its objects of the core need not be compiled again."""
    chosen_server().make()
    run_quietly("diff", "--recursive", "--exclude=*.[od]", "--exclude=__pycache__", ROOT / "src", source / "src")
    for file in source.glob("src/core/**/*.cpp"):
        shutil.copy(ROOT / file.relative_to(source).with_suffix(".o"), file.with_suffix(".o"))
    return lambda stage: run_quietly("make", "-C", source, "-j", JOBS, "install", f"DESTDIR={stage}")


@pytest.fixture(scope="module")
def unpacked_archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    run_quietly("unzip", build_pgxn_archive(folder), "-d", folder)
    return folder / f"rk_fingerprint-{extension_version()}"


def test_metadata_agrees_with_the_control_file(unpacked_archive):
    meta = json.loads((ROOT / "META.json").read_text())
    assert f"comment = '{meta['abstract'].lower()}'" in (ROOT / "rk_fingerprint.control").read_text()
    assert all(meta[key] for key in ("name", "abstract", "maintainer", "license", "meta-spec"))
    provided = meta["provides"]["rk_fingerprint"]
    assert meta["version"] == provided["version"] == extension_version()
    assert re.fullmatch(r"\d+\.\d+\.\d+", meta["version"])
    assert (unpacked_archive / provided["file"]).exists() and (unpacked_archive / provided["docfile"]).exists()
    assert (unpacked_archive / "META.json").exists()


def test_both_changelogs_start_with_this_version():
    assert (ROOT / "debian/changelog").read_text().startswith(f"rk-fingerprint ({extension_version()}-")
    assert re.search(r"^## (\S+)", (ROOT / "CHANGELOG.md").read_text(), re.MULTILINE)[1] == extension_version()


def test_a_packager_s_name_replaces_the_project_s(monkeypatch):
    packager = 'A "B" \\1 <ab@example.com>'
    monkeypatch.setenv("MAINTAINER", packager)
    assert json.loads(as_published("META.json"))["maintainer"] == packager
    assert f"\nMaintainer: {packager}\n" in as_published("debian/control.in").decode()
    assert f"\n -- {packager}  " in as_published("debian/changelog").decode()


def test_every_generated_table_has_a_notice():
    tables = [name for name in source_files() if name.endswith(".inc") and "Made by" in (ROOT / name).read_text()]
    assert len(tables) >= 5
    for name in tables:
        assert name.removeprefix("src/core/") in (ROOT / "NOTICE.md").read_text()
        assert name in (ROOT / "debian/copyright").read_text()


def test_archive(unpacked_archive, connect):
    assert not list(unpacked_archive.rglob("*.o"))
    assert os.access(unpacked_archive / "scripts/ensure_packages.sh", os.X_OK)
    check_readme(make_install(unpacked_archive), connect)


def test_clone(tmp_path, connect):
    origin, clone = tmp_path / "origin", tmp_path / "clone"
    git = ["git", f"--git-dir={origin}", f"--work-tree={ROOT}", "-C", ROOT, "-c", "user.name=test",
           "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"]
    run_quietly("git", "init", "--bare", origin)
    run_quietly(*git, "add", "--", *source_files())
    run_quietly(*git, "commit", "--message=The checkout as it is")
    run_quietly("git", "clone", origin.as_uri(), clone)
    check_readme(make_install(clone), connect)


def test_the_version_is_stated_only_where_it_is_checked():
    stated = re.compile(rb"(?<![\d.])" + re.escape(extension_version()).encode() + rb"(?!\.?\d)")
    build_files = [name for name in source_files() if not name.startswith(("test/", "expected/", "sql/"))
                   and not name.endswith(".md")]
    assert [name for name in build_files if stated.search((ROOT / name).read_bytes())] == [
        "META.json", "debian/changelog", "rk_fingerprint.control"]


def test_only_the_entry_points_are_exported(db):
    entry_points = {name for [name] in db.rows("SELECT prosrc FROM pg_proc WHERE probin LIKE '%/rk_fingerprint'")}
    assert exported_symbols(ROOT / "rk_fingerprint.so") - {"_PG_init"} == {
        "Pg_magic_func", "pg_rk_worker_main", *entry_points, *(f"pg_finfo_{name}" for name in entry_points)}


def test_c_library(db, tmp_path):
    # The unit tests' build has compiled the core already.
    build = cmake_build("unit", "RK_TESTS=ON", target="rk_fingerprint")
    build_program()
    run_quietly("cmake", "--install", build, "--prefix", tmp_path)
    assert os.access(tmp_path / "bin/rk-fingerprint", os.X_OK)
    assert (tmp_path / "share/man/man1/rk-fingerprint.1").exists()
    check_library(tmp_path, db)
