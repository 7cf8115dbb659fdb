"""Prints loose_tables.inc: PYTHONPATH=scripts python3 src/core/similarity/generate_loose_tables.py

The tables are a stored format. This shows where they come from; it is no part of the build, and a newer Unicode
is no reason to run it.
"""
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from devtools.charsets import UNICODE_VERSION, WITHOUT_CHARACTERS, characters_by_charset, wrapped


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


def main() -> None:
    tables = {charset: runs(characters) for charset, characters in characters_by_charset().items()}
    print(f"// Made by generate_loose_tables.py from Unicode {UNICODE_VERSION}. A stored format: never change a value.")
    for charset, table in tables.items():
        print(f"constexpr Run k{charset}[] = {{\n{wrapped([str(run) for run in table])}}};")
    rules = [f'{{"{name}",k{name}}},' for name in tables] + [f'{{"{name}",{{}}}},' for name in WITHOUT_CHARACTERS]
    print(f"constexpr LooseRules kRulesOfCharsets[] = {{\n{wrapped(rules)}}};")


if __name__ == "__main__":
    main()
