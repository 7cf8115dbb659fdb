"""Builds the Debian packages and the PGXN archive, from a copy of the checkout's sources."""
import json
import os
import re
import shutil
import subprocess
import tempfile
import zipfile
from pathlib import Path

from devtools.build import JOBS, ROOT, chosen_server, run_quietly

# Named, so that a log or a dump left in the checkout is not published.
SOURCES = ["LICENSE", "NOTICE.md", "README.md", "CHANGELOG.md", "CONTRIBUTING.md", "SECURITY.md", "META.json",
           "Makefile", "CMakeLists.txt", "rk_fingerprint.control", "setup.cfg", ".ci", ".clang-format", ".clang-tidy",
           ".github", ".gitignore", "bench", "debian", "docs", "expected", "monitoring", "packaging", "scripts", "sql",
           "src", "test"]


def extension_version() -> str:
    [version] = re.findall(r"^default_version = '(.*)'", (ROOT / "rk_fingerprint.control").read_text(), re.MULTILINE)
    return str(version)


def source_files() -> list[str]:
    """An empty repository applies .gitignore, so this works in an unpacked archive too."""
    with tempfile.TemporaryDirectory() as repository:
        run_quietly("git", "init", "--bare", repository)
        listing = subprocess.check_output(
            ["git", f"--git-dir={repository}", "--work-tree=.", "ls-files", "-z", "--others",
             "--exclude-per-directory=.gitignore", "--", *SOURCES], cwd=ROOT, text=True)
    return sorted(listing.split("\0")[:-1])


def as_published(name: str) -> bytes:
    """A source file, with MAINTAINER in the place of the project's own entry."""
    content = (ROOT / name).read_bytes()
    maintainer = os.environ.get("MAINTAINER", "")
    if maintainer and name == "META.json":
        return json.dumps(json.loads(content) | {"maintainer": maintainer}, indent=2).encode() + b"\n"
    # An entry of the changelog needs an address.
    if maintainer and (name.startswith("debian/control") or (name == "debian/changelog" and "<" in maintainer)):
        return re.sub(rb"^(Maintainer: | -- ).*>", lambda found: found[1] + maintainer.encode(), content, 1, re.M)
    return content


def build_pgxn_archive(folder: Path) -> Path:
    stem = f"rk_fingerprint-{extension_version()}"
    path = folder / f"{stem}.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for name in source_files():
            entry = zipfile.ZipInfo.from_file(ROOT / name, f"{stem}/{name}", strict_timestamps=False)
            archive.writestr(entry, as_published(name), zipfile.ZIP_DEFLATED)
    return path


def build_debian_packages(folder: Path) -> list[Path]:
    """The extension's is for the server of PG_CONFIG."""
    options = "noautodbgsym " + os.environ.get("DEB_BUILD_OPTIONS", "")
    with tempfile.TemporaryDirectory() as temporary:
        # Under root, the account that runs the tests' server must reach the package's files.
        Path(temporary).chmod(0o755)
        run_quietly("unzip", build_pgxn_archive(Path(temporary)), "-d", temporary)
        in_source = ["env", f"--chdir={temporary}/rk_fingerprint-{extension_version()}", "--unset=PG_CONFIG",
                     f"PG_SUPPORTED_VERSIONS={chosen_server().major}", f"DEB_BUILD_OPTIONS={options}"]
        run_quietly(*in_source, "pg_buildext", "updatecontrol")
        run_quietly(*in_source, "dpkg-buildpackage", "--build=binary", "--no-sign", f"--jobs-try={JOBS}")
        return [Path(shutil.copy(package, folder)) for package in sorted(Path(temporary).glob("*.deb"))]


if __name__ == "__main__":
    dist = ROOT / "dist"
    dist.mkdir(exist_ok=True)
    print(build_pgxn_archive(dist).relative_to(ROOT), flush=True)
    if shutil.which("dpkg-buildpackage"):
        for package in build_debian_packages(dist):
            print(package.relative_to(ROOT))
    else:
        print("No Debian package was built: this machine has no dpkg-buildpackage.")
