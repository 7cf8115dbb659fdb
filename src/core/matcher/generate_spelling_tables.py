"""Prints spelling_tables.inc: PYTHONPATH=scripts python3 src/core/matcher/generate_spelling_tables.py

As with generate_character_tables.py, the tables say what a stored matcher means. They change only to correct a
miss, in a release that raises rk_rules_version.
"""
import re
import sys
import unicodedata
from collections.abc import Callable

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
# Hebrew points and Arabic vowel marks. The madda and hamza from U+0653 to U+0655 are parts of letters.
VOWEL_BLOCKS = re.compile("[\u0591-\u05c7\ufb1e\u0610-\u061a\u064b-\u0652\u0656-\u065f\u0670\u06d6-\u06ed"
                          "\u0898-\u08ff]")
TATWEEL = "\u0640"
APOSTROPHES = "`\xb4\u02b9\u02bb\u02bc\u02bd\u055a\u05f3\u2018\u2019\u201b\u2032\ua78c"
HYPHENS = "\u058a\u05be\u2010\u2012\u2013\u2014\u2015\u2043\u2212\u2e17\u2e3a\u2e3b"
SIGNS = {**dict.fromkeys("\t\n\v\f\r\x85\u1680\u2028\u2029", " "), **dict.fromkeys(APOSTROPHES, "'"),
         **dict.fromkeys(HYPHENS, "-")}
# Where UTS 46, the mapping of browsers, differs from NFKC with case folded.
IN_HOSTS = {"ß": "ß", "ẞ": "ß", "ς": "ς", "。": ".", "｡": ".", "．": "."}


def is_mark(character: str) -> bool:
    return unicodedata.category(character)[0] == "M"


def is_raised_sign(character: str) -> bool:
    """As digits or letters, they would join the word before them."""
    return not is_word(character) and unicodedata.decomposition(character).startswith(("<super", "<sub", "<frac"))


def bare(character: str) -> str:
    if INVISIBLE.match(character) or character == TATWEEL:
        return ""
    if is_mark(character) and (ACCENT_BLOCKS.match(character) or VOWEL_BLOCKS.match(character)):
        return ""
    stroked = WITH_A_STROKE.fullmatch(unicodedata.name(character, ""))
    return stroked[1].lower() if stroked else SIGNS.get(character, LETTERS.get(character, character))


def loose(character: str) -> str:
    if is_raised_sign(character):
        return character
    text = SIGNS.get(character, character)
    for _ in range(2):
        text = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", "".join(map(bare, text)))


def in_host(character: str) -> str:
    text = character
    for _ in range(2):
        text = unicodedata.normalize("NFKC", INVISIBLE.sub("", text).casefold())
    # No host holds a sign such as an ellipsis, so its dots join no labels.
    return IN_HOSTS.get(character, character if "." in text else text)


def pairs() -> list[tuple[int, int, int]]:
    """Second, first, and what they compose."""
    found = []
    for character in map(chr, range(sys.maxunicode + 1)):
        parts = unicodedata.decomposition(character).split()
        if len(parts) == 2 and not parts[0].startswith("<") and unicodedata.is_normalized("NFC", character):
            found.append((int(parts[1], 16), int(parts[0], 16), ord(character)))
    return sorted(found)


def table(kind: str, name: str, rows: list[str]) -> None:
    print(f"constexpr {kind} {name}[] = {{\n{wrapped([f'{{{row}}},' for row in rows])}}};")


def forms_table(name: str, form_of: Callable[[str], str]) -> None:
    changed = {code: form for code in range(sys.maxunicode + 1) if (form := form_of(chr(code))) != chr(code)}
    table("FoldRun", f"{name}Runs", [
        f"{run.first:#x},{run.last:#x},{run.step},{run.first + run.shift:#x}"
        for run in runs(((code, ord(form)) for code, form in changed.items() if len(form) == 1), (1, 2))])
    table("Expansion", f"{name}Expansions", [
        f'{code:#x},U"' + "".join(f"\\x{ord(part):x}" for part in form) + '"'
        for code, form in changed.items() if len(form) > 1])
    dropped = [code for code, form in changed.items() if not form]
    marks = [code for code in dropped if is_mark(chr(code)) or chr(code) == TATWEEL]
    for kind, codes in ("Dropped", dropped), ("DroppedMarks", marks):
        table("Range", name + kind, [f"{run.first:#x},{run.last:#x}" for run in runs(zip(codes, codes), (1,))])


def main() -> None:
    charsets = characters_by_charset()
    print(f"// Made by generate_spelling_tables.py from Unicode {UNICODE_VERSION}.")
    forms_table("kLoose", loose)
    forms_table("kHost", in_host)
    table("MarkClass", "kMarkClasses", [f"{code:#x},{order}" for code in range(sys.maxunicode + 1)
                                        if (order := unicodedata.combining(chr(code)))])
    table("Composition", "kCompositions", [f"{second:#x},{first:#x},{both:#x}" for second, first, both in pairs()])
    print("constexpr UpperHalf kUpperHalves[] = {")
    for name in SINGLE_BYTE:
        codes = [f"{ord(charsets[name].get(byte, chr(0))):#x}," for byte in range(0x80, 0x100)]
        print(f'  {{"{name}",{{\n{wrapped(codes)}}}}},')
    print("};")


if __name__ == "__main__":
    main()
