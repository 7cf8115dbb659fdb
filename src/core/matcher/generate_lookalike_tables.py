"""Prints loose_tables.inc: PYTHONPATH=scripts python3 src/core/matcher/generate_lookalike_tables.py

As with generate_character_tables.py, the tables say what a stored matcher means, and must never change.
"""
import re
import sys
import unicodedata

from devtools.charsets import SINGLE_BYTE, UNICODE_VERSION, characters_by_charset, wrapped
from generate_character_tables import is_word, runs

# Unicode's Default_Ignorable_Code_Point, which Python lacks.
INVISIBLE = re.compile("[\xad\u034f\u061c\u115f\u1160\u17b4\u17b5\u180b-\u180f\u200b-\u200f\u202a-\u202e\u2060-\u206f"
                       "\u3164\ufe00-\ufe0f\ufeff\uffa0\ufff0-\ufff8\U0001bca0-\U0001bca3\U0001d173-\U0001d17a"
                       "\U000e0000-\U000e0fff]")
# The blocks of marks that Latin, Greek and Cyrillic use.
ACCENT_BLOCKS = re.compile("[\u0300-\u036f\u0483-\u0489\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\u2de0-\u2dff"
                           "\ua66f-\ua69f\ufe20-\ufe2f]")
WITH_A_STROKE = re.compile(r"LATIN SMALL LETTER ([A-Z]) WITH (?:STROKE|BAR)")
LETTERS = {"ı": "i", "æ": "ae", "œ": "oe"}


def is_mark(character: str) -> bool:
    return unicodedata.category(character)[0] == "M"


def is_raised_sign(character: str) -> bool:
    """As digits or letters, they would join the word before them."""
    return not is_word(character) and unicodedata.decomposition(character).startswith(("<super", "<sub", "<frac"))


def bare(character: str) -> str:
    if INVISIBLE.match(character) or (is_mark(character) and ACCENT_BLOCKS.match(character)):
        return ""
    stroked = WITH_A_STROKE.fullmatch(unicodedata.name(character, ""))
    return stroked[1].lower() if stroked else LETTERS.get(character, character)


def loose(character: str) -> str:
    if is_raised_sign(character):
        return character
    text = character
    for _ in range(2):
        text = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", "".join(map(bare, text)))


def pairs(kept: set[str]) -> list[tuple[int, int, int]]:
    """Second, first, and what they compose."""
    found = []
    for character in kept:
        parts = unicodedata.decomposition(character).split()
        if len(parts) == 2 and not parts[0].startswith("<"):
            found.append((int(parts[1], 16), int(parts[0], 16), ord(character)))
    return sorted(found)


def table(kind: str, name: str, rows: list[str]) -> None:
    print(f"constexpr {kind} {name}[] = {{\n{wrapped([f'{{{row}}},' for row in rows])}}};")


def main() -> None:
    charsets = characters_by_charset()
    forms = {code: loose(chr(code)) for code in range(0x80, sys.maxunicode + 1)}
    changed = {code: form for code, form in forms.items() if form != chr(code)}
    kept = {chr(code) for code in forms if code not in changed}
    print(f"// Made by generate_lookalike_tables.py from Unicode {UNICODE_VERSION}. "
          "A stored format: never change a value.")
    table("FoldRun", "kLooseRuns", [
        f"{run.first:#x},{run.last:#x},{run.step},{run.first + run.shift:#x}"
        for run in runs(((code, ord(form)) for code, form in changed.items() if len(form) == 1), (1, 2))])
    table("Expansion", "kExpansions", [
        f'{code:#x},U"' + "".join(f"\\x{ord(part):x}" for part in form) + '"'
        for code, form in changed.items() if len(form) > 1])
    table("Range", "kDropped", [f"{run.first:#x},{run.last:#x}"
                                for run in runs(((code, code) for code, form in changed.items() if not form), (1,))])
    table("Range", "kDroppedMarks", [f"{run.first:#x},{run.last:#x}" for run in runs(
        ((code, code) for code, form in changed.items() if not form and is_mark(chr(code))), (1,))])
    table("MarkClass", "kMarkClasses", [f"{ord(mark):#x},{unicodedata.combining(mark)}"
                                        for mark in sorted(kept) if unicodedata.combining(mark)])
    table("Composition", "kCompositions", [f"{second:#x},{first:#x},{both:#x}" for second, first, both in pairs(kept)])
    print("constexpr UpperHalf kUpperHalves[] = {")
    for name in SINGLE_BYTE:
        codes = [f"{ord(charsets[name].get(byte, chr(0))):#x}," for byte in range(0x80, 0x100)]
        print(f'  {{"{name}",{{\n{wrapped(codes)}}}}},')
    print("};")


if __name__ == "__main__":
    main()
