"""Lists and rows for the search benchmarks, from files that Debian's packages ship."""
import random
import re
import subprocess
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

from bench.search_data import Maker, address, distinct
from devtools.build import ROOT, chosen_server

WORDS = Path("/usr/share/dict/american-english")
SUFFIXES = Path("/usr/share/publicsuffix/public_suffix_list.dat")


def lines_of(path: Path) -> list[str]:
    return path.read_text(encoding="utf-8", errors="replace").replace("\0", " ").splitlines()


@cache
def words(shortest: int) -> list[str]:
    return [word for word in lines_of(WORDS) if len(word) >= shortest and re.fullmatch("[a-z]+", word)]


@cache
def suffixes() -> list[str]:
    return sorted({line.lstrip("*.!") for line in lines_of(SUFFIXES) if line and not line.startswith("//")})


def padded(real: list[str], make: Maker, count: int, seed: int) -> list[str]:
    """A sample of the real ones, and made ones once those run out."""
    r = random.Random(seed)
    chosen = dict.fromkeys(r.sample(real, min(count, len(real))))
    while len(chosen) < count:
        chosen[make(r)] = None
    return list(chosen)


def word_list(shortest: int, count: int, seed: int) -> list[str]:
    return padded(words(shortest), lambda r: "".join(r.choices(words(shortest), k=2)), count, seed)


def host_list(count: int, seed: int) -> list[str]:
    return padded([suffix for suffix in suffixes() if "." in suffix],
                  lambda r: f"{r.choice(words(3))}.{r.choice(suffixes())}", count, seed)


# Each takes a count and a seed.
LISTS: dict[str, Callable[[int, int], list[str]]] = {
    "words from 6 letters": lambda count, seed: word_list(6, count, seed),
    "words from 4 letters": lambda count, seed: word_list(4, count, seed),
    "IPv4 addresses": lambda count, seed: distinct(address, count, seed),
    "host names": host_list,
}


def unpacked(package: str) -> Path:
    """The files of a package that is downloaded once, but not installed."""
    folder = ROOT / "build/debian-data" / package
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as work:
            if subprocess.run(["apt-get", "download", "-qq", package], cwd=work).returncode != 0:
                raise SystemExit(f"could not download {package}, which holds the rows; try apt-get update")
            subprocess.run(["dpkg-deb", "--extract", next(Path(work).glob("*.deb")), f"{work}/files"], check=True)
            Path(work, "files").rename(folder)
    return folder


def log_lines() -> list[str]:
    """What some ninety servers logged, as fail2ban's tests keep it. Installing fail2ban would start banning hosts."""
    files = sorted(path for path in unpacked("fail2ban").glob("**/tests/files/logs/**/*") if path.is_file())
    return [line for path in files for line in lines_of(path) if line.strip() and not line.startswith("#")]


def sql_statements() -> list[str]:
    """The scripts of the server's own package, cut at each line that ends in a semicolon."""
    listing = subprocess.check_output(["dpkg-query", "--listfiles", f"postgresql-{chosen_server().major}"], text=True)
    scripts = ("\n".join(lines_of(Path(name))) for name in sorted(listing.splitlines()) if name.endswith(".sql"))
    return [statement.strip() for script in scripts for statement in script.split(";\n") if statement.strip()]
