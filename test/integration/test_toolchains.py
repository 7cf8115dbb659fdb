"""Both builds with other compilers, linkers and flags, in a copy of the checkout."""
import os
import platform
import re
import shutil
import subprocess

import pytest

from devtools.build import JOBS, ROOT, chosen_server, run_quietly
from devtools.cluster import throwaway_cluster
from devtools.program import build_program

CLANG = {"CC": "clang-19", "CXX": "clang++-19", "LDFLAGS": "-fuse-ld=lld-19"}
needs_clang = pytest.mark.skipif(not (shutil.which("clang-19") and shutil.which("ld.lld-19")),
                                 reason="make test-versions installs clang and lld 19")
# As on macOS, where the linker takes no version script and the C++ library is another.
FUSSY_COMPILER = """#!/bin/sh
case "$*" in *--version-script* | *-lstdc++*) echo "unknown option" >&2 && exit 1 ;; esac
exec g++ "$@"
"""


def copy_checkout(folder, keeps):
    """`keeps` says whether a C++ file is kept; one that is, is kept with its object."""
    for name in ("Makefile", "CMakeLists.txt", "rk_fingerprint.control"):
        shutil.copy(ROOT / name, folder)
    for name in ("sql", "packaging", "src/pg"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.[od]"))
    for name in ("src/core", "src/abi"):
        shutil.copytree(ROOT / name, folder / name, ignore=lambda _, files: [file for file in files if not keeps(file)])
    return folder


@pytest.fixture
def compiled_copy(tmp_path):
    """Has the objects of the core but one, so that each rule runs and the build takes seconds."""
    chosen_server().make()
    return copy_checkout(tmp_path, lambda file: file != "hash.o")


@pytest.fixture
def small_copy(tmp_path):
    """Has only those C++ files that rk_hash needs."""
    needed = ("hash.cpp", "boundary.cpp", "polynomial.cpp", "vector_dispatch.cpp")
    return copy_checkout(tmp_path, lambda file: file in needed or not file.endswith((".cpp", ".o", ".d")))


@pytest.fixture
def fussy_compiler(tmp_path):
    path = tmp_path / "fussy-c++"
    path.write_text(FUSSY_COMPILER)
    path.chmod(0o755)
    return path


def exported(library):
    return subprocess.check_output(["nm", "--dynamic", "--defined-only", "--just-symbols", library], text=True).split()


def check_make(folder, connect, variables):
    def install(stage):
        run_quietly("make", "-C", folder, "-j", JOBS, "install", f"DESTDIR={stage}", "WERROR=-Werror",
                    *(f"{name}={value}" for name, value in variables.items()))

    with throwaway_cluster(install=install) as cluster:
        session = connect(cluster, "postgres")
        session.rows("CREATE EXTENSION rk_fingerprint")
        assert session.value("SELECT rk_fingerprint('select * from orders where id in (1)')") == 686053029864391314
        with pytest.raises(Exception, match="unknown fold"):  # The C++ library can throw and catch.
            session.rows("SELECT rk_fingerprint('', '{none}')")


def check_cmake(folder, environment):
    for command in (["-S", folder, "-B", folder / "build", "-DRK_PROGRAM=OFF"],
                    ["--build", folder / "build", "-j", JOBS]):
        subprocess.run(["cmake", *command], env=os.environ | environment, stdout=subprocess.DEVNULL, check=True)
    assert "rk_hash" in exported(folder / "build/librk_fingerprint.so")


@needs_clang
def test_make_with_clang_and_lld(compiled_copy, connect):
    check_make(compiled_copy, connect, CLANG)
    assert all(name.lower().startswith(("pg_", "_pg_")) for name in exported(compiled_copy / "rk_fingerprint.so"))


@needs_clang
def test_cmake_with_clang_and_lld(small_copy):
    check_cmake(small_copy, CLANG)
    assert all(name.startswith("rk_") for name in exported(small_copy / "build/librk_fingerprint.so"))


@needs_clang
@pytest.mark.soak
def test_all_of_the_extension_with_clang_and_lld(tmp_path, connect):
    check_make(copy_checkout(tmp_path, lambda file: not file.endswith((".o", ".d"))), connect, CLANG)


@needs_clang
@pytest.mark.soak
def test_the_program_with_clang_and_lld_reports_the_same(tmp_path):
    for command in (["-S", ROOT, "-B", tmp_path], ["--build", tmp_path, "-j", JOBS, "--target", "rk-fingerprint"]):
        subprocess.run(["cmake", *command], env=os.environ | CLANG, stdout=subprocess.DEVNULL, check=True)

    def report(program):
        return subprocess.check_output([program, "report", "--fold", "orm2", "--baseline", "causes.json",
                                        "incident.log"], cwd=ROOT / "test/data/released/program", text=True)

    assert report(tmp_path / "bin/rk-fingerprint") == report(build_program()) != ""


def test_make_with_a_linker_that_takes_no_version_script(compiled_copy, fussy_compiler):
    run_quietly("make", "-C", compiled_copy, "-j", JOBS, f"CXX={fussy_compiler}")
    assert "pg_rk_hash" in exported(compiled_copy / "rk_fingerprint.so")


def test_cmake_with_such_a_linker_and_with_cppflags(small_copy, fussy_compiler):
    (small_copy / "src/abi/needs_flag.cpp").write_text("static_assert(FROM_CPPFLAGS == 7);\n")
    check_cmake(small_copy, {"CXX": str(fussy_compiler), "CPPFLAGS": "-DFROM_CPPFLAGS=7"})


@pytest.mark.parametrize("command", [["env", "CPPFLAGS=-DFROM_CPPFLAGS=7", "make"],
                                     ["make", "CPPFLAGS=-DFROM_CPPFLAGS=7"]], ids=["environment", "argument"])
def test_make_passes_cppflags_to_both_languages_and_server_headers_to_c_alone(small_copy, command):
    for file, has_server_headers in (("src/pg/needs_flag.c", 1), ("src/abi/needs_flag.cpp", 0)):
        (small_copy / file).write_text(f'#if FROM_CPPFLAGS != 7 || __has_include("fmgr.h") != {has_server_headers}\n'
                                       "#error\n#endif\n")
    run_quietly(*command, "-C", small_copy, "src/pg/needs_flag.o", "src/abi/needs_flag.o")


def compiler_output(*arguments):
    return subprocess.run(["g++", "-std=c++20", "-E", "-o", os.devnull, "-Isrc", "-Isrc/abi", *arguments], cwd=ROOT,
                          stderr=subprocess.PIPE, text=True).stderr


@pytest.mark.parametrize("version, flags, complaint", [
    ((0, 17, 0), [], "needs Highway 1.0.3"), ((1, 0, 2), [], "needs Highway 1.0.3"), ((1, 0, 3), [], None),
    ((1, 4, 9), [], None), ((1, 5, 0), [], "-DRK_UNTESTED_HIGHWAY"), ((2, 0, 0), [], "-DRK_UNTESTED_HIGHWAY"),
    ((1, 5, 0), ["-DRK_UNTESTED_HIGHWAY"], None)])
def test_the_version_of_highway_is_checked(tmp_path, version, flags, complaint):
    (tmp_path / "hwy").mkdir()
    (tmp_path / "hwy/highway.h").write_text("#include_next <hwy/highway.h>\n" + "".join(
        f"#undef HWY_{part}\n#define HWY_{part} {number}\n"
        for part, number in zip(("MAJOR", "MINOR", "PATCH"), version)))
    printed = compiler_output("-isystem", tmp_path, *flags, "src/core/base/vector_dispatch.cpp")
    assert complaint in printed if complaint else printed == ""


@pytest.mark.skipif(platform.machine() != "x86_64", reason="needs -m32")
def test_a_32_bit_build_is_told_why_it_fails():
    first_error = re.search("error: .*", compiler_output("-m32", "src/abi/rk_fingerprint.h"))[0]
    assert "needs a 64-bit" in first_error
