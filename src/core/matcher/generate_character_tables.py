"""Prints character_tables.inc: PYTHONPATH=scripts python3 src/core/matcher/generate_character_tables.py

The tables say what a stored matcher means. This shows where they come from; it is no part of the build, and a newer
Unicode is no reason to run it.
"""
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from devtools.charsets import UNICODE_VERSION, WITHOUT_CHARACTERS, characters_by_charset, wrapped

FAMILIES = {"UTF8": "kUtf8", "EUC_JP": "kEuc", "EUC_JIS_2004": "kEuc", "EUC_KR": "kEuc", "EUC_CN": "kEucCn",
            "EUC_TW": "kEucTw", "MULE_INTERNAL": "kMule"}


@dataclass
class Run:
    first: int
    last: int
    step: int
    shift: int


def is_word(character: str) -> bool:
    category = unicodedata.category(character)
    return (category[0] == "L" or category in ("Nd", "Nl", "Pc", "Mn", "Mc")) \
        and "VARIATION SELECTOR" not in unicodedata.name(character, "")


def folded(character: str) -> str:
    """Unicode's simple case folding, which Python lacks, and i for a capital I with a dot."""
    return full if len(full := character.casefold()) == 1 else character.lower()[0]


def moves(characters: Mapping[int, str]) -> Iterator[tuple[int, int]]:
    """Each code that folds to another, and that one. Where the encoding lacks a fold, its first case stands in."""
    everything = sorted({**{code: chr(code) for code in range(0x80)}, **characters}.items())
    code_of: dict[str, int] = {}
    for code, character in everything:
        code_of.setdefault(character, code)
    for code, character in everything:
        target = code_of.setdefault(folded(character), code)
        assert is_word(character) == is_word(folded(character)), "word edges are looked for in folded text"
        if code >= 0x80 and target != code and character.upper() != character.lower():
            yield code, target


def runs(pairs: Iterable[tuple[int, int]], steps: tuple[int, ...]) -> list[Run]:
    found: list[Run] = []
    for code, target in pairs:
        run = found[-1] if found else None
        if run and run.shift == target - code and code - run.last in (steps if run.first == run.last else (run.step,)):
            run.step, run.last = code - run.last, code
        else:
            found.append(Run(code, code, 1, target - code))
    return found


def main() -> None:
    print(f"// Made by generate_character_tables.py from Unicode {UNICODE_VERSION}. "
          "A stored format: never change a value.")
    rows = []
    known = characters_by_charset()
    for charset in [*known, *WITHOUT_CHARACTERS]:
        characters = known.get(charset, {})
        folds = [f"{{{run.first:#x},{run.last:#x},{run.step},{run.first + run.shift:#x}}},"
                 for run in runs(moves(characters), (1, 2))]
        others = ((code, code) for code, character in sorted(characters.items()) if not is_word(character))
        separators = [f"{{{run.first:#x},{run.last:#x}}}," for run in runs(others, (1,))]
        # Such as a final sigma: it has the fold of another small letter, but lower() leaves it alone.
        variants = [f"{code:#x}," for code, target in moves(characters) if characters[code].lower() == characters[code]
                    and folded(characters[code]).lower() != characters[code]]
        names = []
        for kind, name, table in [("FoldRun", f"kFolds_{charset}", folds),
                                  ("uint32_t", f"kSmallVariants_{charset}", variants),
                                  ("Range", f"kSeparators_{charset}", separators)]:
            names.append(name if table else "{}")
            if table:
                print(f"constexpr {kind} {name}[] = {{\n{wrapped(table)}}};")
        rows.append(f'{{"{charset}",Encoding::{FAMILIES.get(charset, "kSingleByte")},{",".join(names)}}},')
    print(f"constexpr Charset kCharsets[] = {{\n{wrapped(rows)}}};")


if __name__ == "__main__":
    main()
