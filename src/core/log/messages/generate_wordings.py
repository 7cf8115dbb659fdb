"""Prints wordings.inc. It takes the same arguments as generate_catalog.py, and is no part of the build."""
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from generate_catalog import print_table, quoted, read_catalogs

Translations = dict[str, list[str]]
ARGUMENT = re.compile(r"%(?:(\d)\$)?(?:\.\*|\d*)(?:ll|l|z)?[sducm]|%<PRI\w+>")
WAIT = "for {v} on {v} after {m}.{f} ms"
CAUSES = {
    "kStillWaiting": ["process {p} still waiting " + WAIT,
                      "process {p} avoided deadlock for {v} on {v} by rearranging queue order after {m}.{f} ms"],
    "kAcquired": ["process {p} acquired {v} on {v} after {m}.{f} ms"],
    "kGaveUp": ["process {p} detected deadlock while waiting " + WAIT,
                "process {p} failed to acquire {v} on {v} after {m}.{f} ms"],
    "kTempFile": ['temporary file: path "{v}", size {d}'],
    "kHolders": ["Process holding the lock: {h}. Wait queue: {v}.",
                 "Processes holding the lock: {h}. Wait queue: {v}."],
    "kDeadlock": ["deadlock detected"],
    "kDeadlockEdge": ["Process {p} waits for {v} on {v}; blocked by process {d}."],
    "kDeadlockQuery": ["Process {p}: {v}"],
}


def skeleton(text: str) -> str:
    return re.sub(r"\{\w\}", "{}", ARGUMENT.sub("{}", text))


def read_translations(paths: list[str]) -> Translations:
    translations: Translations = {}
    for catalog in read_catalogs(paths)[1:]:
        for key, text in vars(catalog)["_catalog"].items():
            translations.setdefault(skeleton(key if isinstance(key, str) else key[0]), []).append(text)
    return translations


def in_all_languages(wording: str, translations: Translations) -> Iterator[str]:
    """With each argument's letter where the translation has put that argument."""
    yield wording
    letters = re.findall(r"\{\w\}", wording)
    for text in translations.get(skeleton(wording), []):
        places = [int(found[1] or index + 1) - 1 for index, found in enumerate(ARGUMENT.finditer(text))]
        if sorted(places) == list(range(len(letters))) and "{" not in text:
            yield ARGUMENT.sub("{}", text).format(*(letters[place] for place in places))


def errors(translations: Translations, mark: str) -> Iterator[str]:
    lines = Path(__file__).with_name("known_errors.txt").read_text()
    for its_mark, wording in re.findall(r"^(?:([~+]) )?([^#\n].*)", lines, re.MULTILINE):
        if its_mark == mark:
            yield from in_all_languages(wording, translations)


def main() -> None:
    translations = read_translations(sys.argv[1:])
    print("// Messages of the server in all its languages. Made by generate_wordings.py.")
    print_table("CauseWording kCauseWordings",
                ((quoted(text), f"Cause::{kind}") for kind, wordings in CAUSES.items() for wording in wordings
                 for text in in_all_languages(wording, translations)))
    print_table("std::string_view kPositionWordings",
                ((quoted(text),) for text in in_all_languages(" at character {d}", translations)))
    print_table("std::string_view kScannerWordings",
                ((quoted(text),) for wording in ('{s} at or near "{v}"', "{s} at end of input")
                 for text in in_all_languages(wording, translations)))
    for name, mark in (("kStopErrorWordings", "~"), ("kRunErrorWordings", "+"), ("kOtherErrorWordings", "")):
        print_table(f"const char* {name}", ((quoted(text),) for text in errors(translations, mark)))


if __name__ == "__main__":
    main()
