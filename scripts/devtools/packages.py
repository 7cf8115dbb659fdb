"""Builds the Debian packages and the PGXN archive. All take their version from the control file."""
import json
import os
import re
import shutil
import subprocess
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from string import Template

from devtools.build import ROOT, chosen_server, install_extension, run_quietly
from devtools.program import install_program

# Named, so that a log or a dump left in the checkout is not published.
SOURCES = ["LICENSE", "README.md", "Makefile", "CMakeLists.txt", "rk_fingerprint.control", "setup.cfg", ".ci",
           ".clang-format", ".clang-tidy", ".gitignore", "bench", "docs", "expected", "monitoring", "packaging",
           "scripts", "sql", "src", "test"]


def extension_version() -> str:
    [version] = re.findall(r"^default_version = '(.*)'", (ROOT / "rk_fingerprint.control").read_text(), re.MULTILINE)
    return str(version)


def maintainer() -> str:
    return os.environ.get("MAINTAINER") or "the rk_fingerprint contributors"


def filled_template(name: str, **values: object) -> str:
    return Template((ROOT / "packaging" / name).read_text()).substitute(values, version=extension_version())


def source_files() -> list[str]:
    """An empty repository applies .gitignore, so this works in an unpacked archive too."""
    with tempfile.TemporaryDirectory() as repository:
        run_quietly("git", "init", "--bare", repository)
        listing = subprocess.check_output(
            ["git", f"--git-dir={repository}", "--work-tree=.", "ls-files", "-z", "--others",
             "--exclude-per-directory=.gitignore", "--", *SOURCES], cwd=ROOT, text=True)
    return sorted(listing.split("\0")[:-1])


def build_pgxn_archive(folder: Path) -> Path:
    stem = f"rk_fingerprint-{extension_version()}"
    path = folder / f"{stem}.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name in source_files():
            archive.write(ROOT / name, f"{stem}/{name}")
        meta = zipfile.ZipInfo.from_file(ROOT / "packaging/META.json.in", f"{stem}/META.json", strict_timestamps=False)
        archive.writestr(meta, filled_template("META.json.in", maintainer=json.dumps(maintainer())[1:-1]))
    return path


def library_dependencies(binary: Path, workplace: Path) -> str:
    # dpkg-shlibdeps insists on a source package's control file, though it needs nothing from it.
    (workplace / "debian").mkdir()
    (workplace / "debian/control").touch()
    done = subprocess.run(["dpkg-shlibdeps", "-O", "--warnings=0", binary], cwd=workplace, check=True,
                          stdout=subprocess.PIPE, text=True)
    return done.stdout.strip().removeprefix("shlibs:Depends=")


def build_deb(folder: Path, package: str, template: str, install: Callable[[Path], Path], **values: object) -> Path:
    """install(tree) puts the files in place, and returns the one that was compiled."""
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    path = folder / f"{package}_{extension_version()}-1_{architecture}.deb"
    with tempfile.TemporaryDirectory() as temporary:
        tree = Path(temporary, "tree")
        binary = install(tree)
        run_quietly("strip", "--strip-unneeded", binary)
        documents = tree / "usr/share/doc" / package
        for name in ("docs", "monitoring"):
            shutil.copytree(ROOT / name, documents / name)
        shutil.copy(ROOT / "README.md", documents)
        shutil.copy(ROOT / "LICENSE", documents / "copyright")

        size = sum(file.stat().st_size for file in tree.rglob("*") if file.is_file())
        (tree / "DEBIAN").mkdir()
        (tree / "DEBIAN/control").write_text(filled_template(
            template, package=package, architecture=architecture, maintainer=maintainer(), kilobytes=size // 1024 + 1,
            libraries=library_dependencies(binary, Path(temporary)), **values))
        for entry in [tree, *tree.rglob("*")]:
            entry.chmod(0o755 if entry.is_dir() or entry.parent == tree / "usr/bin" else 0o644)
        run_quietly("dpkg-deb", "--root-owner-group", "--build", tree, path)
    return path


def build_debian_package(folder: Path) -> Path:
    def install(tree: Path) -> Path:
        install_extension(tree)
        [library] = tree.rglob("rk_fingerprint.so")
        return library

    major = chosen_server().major
    return build_deb(folder, f"postgresql-{major}-rk-fingerprint", "debian-control.in", install, major=major)


def build_program_package(folder: Path) -> Path:
    return build_deb(folder, "rk-fingerprint", "debian-control-program.in", lambda tree: install_program(tree / "usr"))


if __name__ == "__main__":
    dist = ROOT / "dist"
    dist.mkdir(exist_ok=True)
    print(build_pgxn_archive(dist).relative_to(ROOT))
    if shutil.which("dpkg-deb"):
        print(build_debian_package(dist).relative_to(ROOT))
        print(build_program_package(dist).relative_to(ROOT))
    else:
        print("No Debian package was built: this machine has no dpkg-deb.")
