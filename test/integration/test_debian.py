"""The Debian packages, built from the PGXN archive as make package does, and unpacked into scratch folders."""
import re
import shutil
import subprocess

import pytest

from devtools.build import ROOT, chosen_server, link, run_quietly
from devtools.packages import build_debian_packages, extension_version
from devtools.program import build_program
from docs_pages import run_commands
from installed import check_library, check_readme, output

pytestmark = pytest.mark.skipif(not shutil.which("dpkg-buildpackage"), reason="needs Debian's tools")
SERVER = f"postgresql-{chosen_server().major}"
EXTENSION = f"{SERVER}-rk-fingerprint"
# Copies the object that the checkout's own build made of a C++ file, and leaves all else to the compiler.
REUSING_COMPILER = """#!/bin/sh
for argument; do
  [ "$before" = -o ] && output=$argument
  case $argument in *src/*.cpp) object=$(dirname "$0")/src/${argument##*src/}.o ;; esac
  before=$argument
done
[ -e "$object" ] && exec cp "$object" "$output"
PATH=${PATH#*"$(dirname "$0")":} exec "$(basename "$0")" "$@"
"""


def reuse_objects(folder, patch):
    build = build_program().parents[1]
    for objects, sources in (("CMakeFiles/rk_core.dir", ""), ("src/cli/CMakeFiles/rk_program.dir", "src/cli"),
                             ("src/cli/CMakeFiles/rk-fingerprint.dir", "src/cli")):
        for file in (build / objects).rglob("*.cpp.o"):
            link(folder / sources / file.relative_to(build / objects), file)
    for name in ("c++", "g++"):
        (folder / name).write_text(REUSING_COMPILER)
        (folder / name).chmod(0o755)
    # PGXS looks on the PATH, but CMake would look beside the C compiler first.
    patch.setenv("PATH", str(folder), prepend=":")
    patch.setenv("CXX", str(folder / "c++"))


@pytest.fixture(scope="module", params=["reused objects", pytest.param("compiled whole", marks=pytest.mark.soak)])
def packages(request, tmp_path_factory):
    """By name. Compiling all of them takes several minutes."""
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "reused objects":
            reuse_objects(tmp_path_factory.mktemp("compiler"), patch)
        built = build_debian_packages(tmp_path_factory.mktemp("packages"))
    return {package.name.split("_")[0]: package for package in built}


def unpack(folder, *packages):
    for package in packages:
        run_quietly("dpkg-deb", "--extract", package, folder)
    return folder / "usr"


def dependencies(package):
    return set(output("dpkg-deb", "--field", package, "Depends").replace(",", "").split())


def test_file_names(packages):
    ending = f"_{extension_version()}-1_{output('dpkg', '--print-architecture').strip()}.deb"
    assert {package.name for package in packages.values()} == {
        name + ending for name in (EXTENSION, "rk-fingerprint", "librk-fingerprint0", "librk-fingerprint-dev")}


def test_lintian_finds_no_error(packages):
    done = subprocess.run(["lintian", "--fail-on=error", *packages.values()], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_control_is_made_from_its_template():
    control = (ROOT / "debian/control").read_text()
    major = re.search(r"postgresql-server-dev-(\d+)", control)[1]
    assert control == (ROOT / "debian/control.in").read_text().replace("PGVERSION", major)


def test_extension(packages, connect, tmp_path):
    assert {SERVER, "libstdc++6"} <= dependencies(packages[EXTENSION])
    check_readme(lambda stage: unpack(stage, packages[EXTENSION]), connect)
    documents = unpack(tmp_path, packages[EXTENSION]) / "share/doc" / EXTENSION
    for name in ("README.md", "NOTICE.md", "CHANGELOG.md", "docs/install.md", "monitoring/alerts.yml"):
        assert (documents / name).read_bytes() == (ROOT / name).read_bytes()


def test_program(packages, tmp_path):
    needed = " ".join(dependencies(packages["rk-fingerprint"]))
    assert "libarchive" in needed and "libpq" in needed and "postgresql" not in needed
    prefix = unpack(tmp_path, packages["rk-fingerprint"])
    assert output(prefix / "bin/rk-fingerprint", "--version").startswith(f"rk-fingerprint {extension_version()},")
    assert run_commands(ROOT / "README.md", prefix / "bin", prefix / "share/doc/rk-fingerprint") > 0
    for name in ("man/man1/rk-fingerprint.1.gz", "bash-completion/completions/rk-fingerprint",
                 "zsh/vendor-completions/_rk-fingerprint"):
        assert (prefix / "share" / name).stat().st_size > 500


def test_library(packages, db, tmp_path):
    check_library(unpack(tmp_path, packages["librk-fingerprint0"], packages["librk-fingerprint-dev"]), db)
