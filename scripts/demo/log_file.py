"""Reads a stderr log, csvlog or jsonlog, gzipped or not, and gives it as a stderr log."""
import codecs
import csv
import gzip
import io
import itertools
import json
import re
import sys
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

GZIP_MAGIC = b"\x1f\x8b"
# UTF-32 comes first, because its little-endian mark starts like UTF-16's.
MARKED_ENCODINGS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32",
                    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
SAMPLE_LINES = 2000

# A record starts with a time, and has a session id and a line number before its severity and SQLSTATE.
CSV_RECORD = re.compile(r'"?\d{4}-\d\d-\d\d [^,]{8,40},.{0,500}?,"?[0-9a-f]{8}\.[0-9a-f]+"?,"?\d+"?,'
                        r'.{0,200}?,"?[A-Z]{3,7}\d?"?,"?[0-9A-Z]{5}"?,')
CSV_PID, CSV_SEVERITY, CSV_MESSAGE = 3, 11, 13


def stderr_entry(pid: object, severity: object, message: object) -> Iterator[str]:
    """With the process id in the prefix, a duration on its own line still finds its statement."""
    first, *others = str(message).split("\n")
    yield f"[{pid}] {severity}:  {first}\n"
    for line in others:
        yield f"\t{line}\n"


def json_record(line: str) -> dict[str, Any] | None:
    try:
        record = json.loads(line, strict=False) if line.startswith("{") else None
    except (ValueError, RecursionError):
        return None
    return record if record and "error_severity" in record and "message" in record else None


class LogFile:
    """`warnings` says what could not be read, once the lines have been taken."""

    def __init__(self, path: Path) -> None:
        self.file = open(path, "rb")
        self.warnings: list[str] = []

    def close(self) -> None:
        self.file.close()

    def stderr_lines(self) -> Iterator[str]:
        """The format is told from the contents. A log cut at the front starts with a fragment of any look."""
        lines = self.decoded_lines()
        sample = list(itertools.islice(lines, SAMPLE_LINES))
        lines = itertools.chain(sample, lines)
        csv_records = sum(CSV_RECORD.match(line) is not None for line in sample)
        json_records = sum(json_record(line) is not None for line in sample)
        if json_records > csv_records:
            return self.from_jsonlog(lines)
        return self.from_csvlog(lines) if csv_records else lines

    def decoded_lines(self) -> Iterator[str]:
        invalid = 0
        try:
            data: Any = gzip.open(self.file) if self.file.peek(2).startswith(GZIP_MAGIC) else self.file
            start = data.peek(4)
            encoding = next((name for mark, name in MARKED_ENCODINGS.items() if start.startswith(mark)), "utf-8-sig")
            with io.TextIOWrapper(data, encoding, errors="replace", newline="\n") as text:
                for line in text:
                    invalid += "\N{REPLACEMENT CHARACTER}" in line
                    # Rotation by truncating leaves a run of zero bytes.
                    yield line.replace("\0", "")
        except (EOFError, OSError, zlib.error) as error:
            self.warnings.append(f"the file could only be read in part: {error}")
        if invalid:
            self.warnings.append(f"lines with bytes that are invalid in the encoding, which were replaced: {invalid:,}")

    def from_csvlog(self, lines: Iterable[str]) -> Iterator[str]:
        csv.field_size_limit(sys.maxsize)
        records = csv.reader(itertools.dropwhile(lambda line: not CSV_RECORD.match(line), lines))
        damaged = 0
        while True:
            try:
                fields = next(records)
                if fields:
                    yield from stderr_entry(fields[CSV_PID], fields[CSV_SEVERITY], fields[CSV_MESSAGE])
            except (csv.Error, IndexError):
                damaged += 1
            except StopIteration:
                return self.note_damaged(damaged)

    def from_jsonlog(self, lines: Iterable[str]) -> Iterator[str]:
        damaged = 0
        for line in lines:
            if record := json_record(line.lstrip()):
                yield from stderr_entry(record.get("pid"), record["error_severity"], record["message"])
            else:
                damaged += bool(line.strip())
        self.note_damaged(damaged)

    def note_damaged(self, count: int) -> None:
        if count:
            self.warnings.append(f"records that are cut off or damaged were skipped: {count:,}")
