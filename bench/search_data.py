"""Rows and needles that are generated from fixed seeds, for shapes and sizes that debian_data.py does not have."""
import os
import random
import string
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

SYLLABLES = [first + vowel + last for first in "b c d f g h k l m n p r s t v w br ch st tr".split()
             for vowel in "aeiou" for last in ("", "", "n", "r", "s", "t", "l")]
RESOURCES = "accounts orders invoices payments products reviews sessions uploads search settings".split()
EVENTS = ["connection accepted", "request completed", "cache miss for key", "retrying after timeout",
          "permission denied for user", "job finished", "slow query detected", "token refreshed"]
PLANTED_SHARE = 0.02
MAX_USERS_BYTES = 20_000_000

Maker = Callable[[random.Random], str]


class Case(NamedTuple):
    rows: list[str]
    needles: list[str]


def word(r: random.Random, least: int = 2, most: int = 3) -> str:
    return "".join(r.choices(SYLLABLES, k=r.randint(least, most)))


def address(r: random.Random) -> str:
    return ".".join(str(r.randrange(1, 255)) for _ in range(4))


def url(r: random.Random) -> str:
    return f"https://shop.example.com/api/v2/{r.choice(RESOURCES)}/{word(r)}/{r.randrange(10**5)}"


def host(r: random.Random) -> str:
    return f"{word(r, 3, 4)}.cdn.example.net"


def log_line(r: random.Random) -> str:
    """About 150 bytes, in four formats."""
    time = f"2025-{r.randint(1, 12):02}-{r.randint(1, 28):02}T{r.randrange(24):02}:{r.randrange(60):02}:" \
           f"{r.randrange(60):02}.{r.randrange(1000):03}Z"
    form = r.randrange(4)
    if form == 0:
        return f'{address(r)} - {word(r)} [{time}] "GET {url(r)} HTTP/1.1" 200 {r.randrange(10**5)} "curl/8.5.0"'
    if form == 1:
        return (f"{time} INFO [{word(r)}-service] {r.choice(EVENTS)} user={word(r)} "
                f"trace={r.getrandbits(128):032x} duration={r.randrange(2000)}ms")
    if form == 2:
        return (f'{{"time":"{time}","level":"warn","message":"{r.choice(EVENTS)}","upstream":"{host(r)}",'
                f'"client":"{address(r)}"}}')
    return (f"{time} {word(r)}-{r.randrange(100)} postgres[{r.randrange(10**5)}]: LOG: statement: SELECT id, {word(r)} "
            f"FROM {r.choice(RESOURCES)} WHERE {word(r)} = {r.randrange(10**7)} ORDER BY id LIMIT 20")


def blocked_term(r: random.Random) -> str:
    """A name, a hex identifier, an address or a token, of 6 to 20 bytes: the kinds of thing that the rows hold."""
    kind = r.randrange(4)
    if kind == 0:
        return word(r, 4, 5)
    if kind == 1:
        return f"{r.getrandbits(80):020x}"[:r.randint(10, 20)]
    if kind == 2:
        return address(r)
    return "".join(r.choices(string.ascii_lowercase, k=r.randint(6, 16)))


def distinct(make: Maker, count: int, seed: int = 1) -> list[str]:
    r = random.Random(seed)
    made: dict[str, None] = {}
    while len(made) < count:
        made[make(r)] = None
    return list(made)


def log_rows(count: int, lines_per_row: int = 1) -> list[str]:
    r = random.Random(2)
    return [" ".join(log_line(r) for _ in range(lines_per_row)) for _ in range(count)]


def users_rows() -> list[str]:
    """The first lines of the file that RK_BENCH_ROWS names. Text in the server can hold no NUL and no invalid UTF-8."""
    if not (name := os.environ.get("RK_BENCH_ROWS")):
        return []
    if not Path(name).is_file():
        raise SystemExit(f"RK_BENCH_ROWS names {name}, which is no file")
    with open(name, "rb") as file:
        text = file.read(MAX_USERS_BYTES).decode(errors="replace").replace("\0", " ")
    if not (rows := [row.removesuffix("\r") for row in text.split("\n") if row]):
        raise SystemExit(f"RK_BENCH_ROWS names {name}, which has no rows")
    return rows


def planted(rows: list[str], needles: list[str], share: float = PLANTED_SHARE) -> Case:
    """Puts a needle into some of the rows."""
    r = random.Random(3)

    def plant(row: str) -> str:
        at = r.randint(0, len(row))
        return row[:at] + r.choice(needles) + row[at:]

    return Case([plant(row) if r.random() < share else row for row in rows], needles)


def mixed_length(r: random.Random) -> str:
    """Short needles get a rare byte, or else they would end every search at once."""
    letters = r.choices(string.ascii_lowercase, k=r.randint(1, 64))
    if len(letters) < 5:
        letters[r.randrange(len(letters))] = r.choice("~^|`")
    return "".join(letters)


def near_miss(rows: list[str]) -> Maker:
    """A piece of a row with one byte changed."""
    def make(r: random.Random) -> str:
        row = r.choice(rows)
        length = r.randint(12, 32)
        start = r.randrange(len(row) - length)
        piece = list(row[start:start + length])
        at = r.randrange(length)
        piece[at] = r.choice([letter for letter in "ghjkmpqvwxyz" if letter != piece[at]])
        return "".join(piece)

    return make


def awkward_cases(rows: list[str], count: int) -> Iterator[tuple[str, Case]]:
    reads = distinct(lambda r: "".join(r.choices("ACGT", k=150)), len(rows), seed=4)
    yield "lengths from 1 to 64", planted(rows, distinct(mixed_length, count))
    yield "URLs with one prefix", planted(rows, distinct(url, count))
    yield "host names with one suffix", planted(rows, distinct(host, count))
    yield "DNA", planted(reads, distinct(lambda r: "".join(r.choices("ACGT", k=r.randint(16, 32))), count))
    yield "near misses from the text", Case(rows, distinct(near_miss(rows), count))


def worst_cases(scale: int) -> Iterator[tuple[str, Case]]:
    """No needle occurs. Text and needles both grow with the scale, so quadratic time would show a hundredfold."""
    size, length = 100_000 * scale, 1000 * scale
    yield "one byte against long near misses", Case(
        ["a" * size], ["a" * (length - at) + "b" + "a" * at for at in range(0, length, length // 20)])
    # Every short piece of these needles is in the text, so no filter can help.
    period = "a" * 50 + "b"
    yield "periodic text", Case(
        [period * (size // len(period))],
        [period * (length // len(period)) + "a" * run + "b" for run in range(25, 45)])
    yield "runs just too short", Case([("a" * (length - 1) + "b") * (size // length)], ["a" * length])
