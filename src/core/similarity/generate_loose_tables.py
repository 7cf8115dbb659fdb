"""Prints loose_tables.inc: PYTHONPATH=scripts python3 src/core/similarity/generate_loose_tables.py

The tables are a stored format. This shows where they come from; it is no part of the build, and a newer Unicode
is no reason to run it.
"""
import sys
import textwrap
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import psycopg2.extensions

from devtools.cluster import throwaway_cluster

UNICODE_VERSION = "14.0.0"
WITHOUT_CHARACTERS = ["SQL_ASCII", "MULE_INTERNAL"]
SINGLE_BYTE = [*(f"LATIN{n}" for n in range(1, 11)), *(f"ISO_8859_{n}" for n in range(5, 9)), "KOI8R", "KOI8U",
               "WIN866", "WIN874", *(f"WIN{n}" for n in range(1250, 1259))]
EUC_PREFIXES = {"EUC_JP": [0, 0x8F], "EUC_JIS_2004": [0, 0x8F], "EUC_KR": [0], "EUC_CN": [0], "EUC_TW": [0, 0x8EA1]}

DECODE = """
CREATE FUNCTION decoded(code bigint, charset name) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  RETURN convert_from(decode(to_hex(code), 'hex'), charset);
EXCEPTION WHEN untranslatable_character OR character_not_in_repertoire THEN
  RETURN NULL;
END $$"""


@dataclass
class Run:
    first: int
    last: int
    step: int
    shift: int | None

    def __str__(self) -> str:
        target = "kSkip" if self.shift is None else f"{self.first + self.shift:#x}"
        return f"{{{self.first:#x},{self.last:#x},{self.step},{target}}},"


def is_ignored(character: str) -> bool:
    category = unicodedata.category(character)
    return category[0] in "PZ" or category in ("Cc", "Cf", "Sc", "Sk", "Sm")


def folded(character: str) -> str:
    upper = character.upper()
    return (upper if len(upper) == 1 else character).lower()[0]


def changes(characters: Mapping[int, str]) -> Iterator[tuple[int, int | None]]:
    """The codes beyond ASCII that are ignored (None) or moved, and by how much."""
    code_of = {chr(code): code for code in range(0x80)}
    for code, character in sorted(characters.items()):
        code_of.setdefault(character, code)
    for code, character in sorted(characters.items()):
        if is_ignored(character):
            yield code, None
        elif folded(character) != character and folded(character) in code_of:
            yield code, code_of[folded(character)] - code


def runs(characters: Mapping[int, str]) -> list[Run]:
    found: list[Run] = []
    for code, shift in changes(characters):
        run = found[-1] if found else None
        if run and run.shift == shift and code - run.last in ((1, 2) if run.first == run.last else (run.step,)):
            run.step, run.last = code - run.last, code
        else:
            found.append(Run(code, code, 1, shift))
    return found


def codes(charset: str) -> list[int]:
    if charset in SINGLE_BYTE:
        return list(range(0x80, 0x100))
    trail = range(0xA1, 0xFF)
    return [prefix << 16 | row << 8 | cell for prefix in EUC_PREFIXES[charset] for row in (0x8E, *trail)
            for cell in trail]


def characters_of(charset: str, cursor: psycopg2.extensions.cursor) -> dict[int, str]:
    cursor.execute("SELECT code, decoded(code, %s) FROM unnest(%s::bigint[]) AS code", (charset, codes(charset)))
    return {code: text for code, text in cursor.fetchall() if text and len(text) == 1}


def main() -> None:
    if unicodedata.unidata_version != UNICODE_VERSION:
        sys.exit(f"this Python has Unicode {unicodedata.unidata_version}; 3.11 has {UNICODE_VERSION}")
    tables = {"UTF8": runs({code: chr(code) for code in range(0x80, sys.maxunicode + 1)})}
    with throwaway_cluster(install=lambda stage: None) as cluster:
        cursor = cluster.connect().cursor()
        cursor.execute(DECODE)
        tables |= {charset: runs(characters_of(charset, cursor)) for charset in [*SINGLE_BYTE, *EUC_PREFIXES]}

    def wrapped(items: list[str]) -> str:
        return textwrap.fill(" ".join(items), 110, initial_indent="  ", subsequent_indent="  ")

    print(f"// Made by generate_loose_tables.py from Unicode {UNICODE_VERSION}. A stored format: never change a value.")
    for charset, table in tables.items():
        print(f"constexpr Run k{charset}[] = {{\n{wrapped([str(run) for run in table])}}};")
    rules = [f'{{"{name}",k{name}}},' for name in tables] + [f'{{"{name}",{{}}}},' for name in WITHOUT_CHARACTERS]
    print(f"constexpr LooseRules kRulesOfCharsets[] = {{\n{wrapped(rules)}}};")


if __name__ == "__main__":
    main()
