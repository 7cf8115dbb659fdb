"""Prints catalog.inc: python3 src/core/log/messages/generate_catalog.py /usr/share/locale/*/LC_MESSAGES/postgres-*.mo

Wordings differ between releases, so give it the catalogs of every supported one. It is no part of the build.
"""
import gettext
import re
import sys
from collections.abc import Iterable, Iterator

LABELS = {
    "kLog": ["LOG"], "kDetail": ["DETAIL:  "], "kFailure": ["ERROR"], "kFatal": ["FATAL", "PANIC"],
    "kStatement": ["STATEMENT:  "], "kLocation": ["LOCATION:  %s:%d\n", "LOCATION:  %s, %s:%d\n"],
    "kContext": ["CONTEXT:  "], "kOtherPart": ["HINT:  ", "QUERY:  ", "BACKTRACE:  "],
    "kNotice": ["WARNING", "NOTICE", "INFO", "DEBUG"],
}
FASTPATH = 'fastpath function call: "%s" (OID %u)'
Row = tuple[str, ...]


def quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def labels(catalog: gettext.NullTranslations) -> Iterator[Row]:
    for kind, words in LABELS.items():
        for word in words:
            yield quoted(catalog.gettext(word).split(":")[0]), f"Label::{kind}"


def form(kind: str, phase: str, template: str, timed: bool, named: bool = False) -> Row:
    """The texts before the duration, after it, and between a name and the colon before the query."""
    parts = re.split(r"(?:%s)+", template)
    lead, after_duration = (parts.pop(0), parts.pop(0)) if timed else (parts.pop(0), "")
    after_name = parts[0].removesuffix(": ") if named else ""
    return (quoted(lead), quoted(after_duration), quoted(after_name), str(named).lower(), f"Message::{kind}",
            f"Phase::{phase}")


def forms(catalog: gettext.NullTranslations) -> Iterator[Row]:
    """In the order in which they must be tried."""
    _ = catalog.gettext
    verbs = {"kFetch": _("execute fetch from"), "kExecute": _("execute")}
    yield form("kStatement", "kStatement", _("duration: %s ms  statement: %s"), timed=True)
    yield form("kDuration", "kStatement", _("duration: %s ms"), timed=True)
    for phase, verb in verbs.items():
        lead, after_duration, rest = _("duration: %s ms  %s %s%s%s: %s").split("%s", 2)
        yield form("kStatement", phase, f"{lead}%s{after_duration}{verb}{rest}", timed=True, named=True)
    yield form("kStatement", "kBind", _("duration: %s ms  bind %s%s%s: %s"), timed=True, named=True)
    yield form("kStatement", "kParse", _("duration: %s ms  parse %s: %s"), timed=True, named=True)
    yield form("kStatement", "kPlan", "duration: %s ms  plan:", timed=True)
    yield form("kFunctionCall", "kStatement", _("duration: %s ms  " + FASTPATH), timed=True)
    yield form("kStatement", "kStatement", _("statement: %s"), timed=False)
    for phase, verb in verbs.items():
        yield form("kStatement", phase, _("%s %s%s%s: %s").replace("%s", verb, 1), timed=False, named=True)
    yield form("kFunctionCall", "kStatement", _(FASTPATH), timed=False)


def prepare_leads(catalog: gettext.NullTranslations) -> Iterator[Row]:
    yield (quoted(catalog.gettext("prepare: %s").removesuffix("%s").rstrip()),)


def syntax_error_marks(catalog: gettext.NullTranslations) -> Iterator[Row]:
    for message in ("syntax error", "%s at end of input", '%s at or near "%s"'):
        pieces = re.split(r"%(?:\d\$)?s", catalog.gettext(message))
        yield (quoted(max(pieces, key=lambda piece: len(piece.encode()))),)


def print_table(declaration: str, rows: Iterable[Row]) -> None:
    print(f"\nconstexpr {declaration}[] = {{")
    for row in dict.fromkeys(rows):
        print(f"    {row[0]}," if len(row) == 1 else f"    {{{', '.join(row)}}},")
    print("};")


def read_catalogs(paths: list[str]) -> list[gettext.NullTranslations]:
    """English comes first."""
    catalogs = [gettext.NullTranslations()]
    for path in sorted(paths, key=lambda path: path.split("/")[-3::2]):
        with open(path, "rb") as file:
            catalogs.append(gettext.GNUTranslations(file))
    return catalogs


def main() -> None:
    catalogs = read_catalogs(sys.argv[1:])
    english = list(dict.fromkeys(labels(catalogs[0])))
    others = sorted({row for catalog in catalogs for row in labels(catalog)}, key=lambda row: (-len(row[0]), row))
    if len({word for word, _ in others}) != len(others):
        sys.exit("a label has two meanings")

    print("// The server's wordings in all its languages, English first. Made by generate_catalog.py.")
    print(f"\nconstexpr size_t kEnglishLabels = {len(english)};")
    print(f"constexpr size_t kEnglishForms = {len(list(forms(catalogs[0])))};")
    print_table("LabelWord kLabelWords", english + others)
    for declaration, rows in [("Form kForms", forms), ("std::string_view kPrepareLeads", prepare_leads),
                              ("std::string_view kSyntaxErrorMarks", syntax_error_marks)]:
        print_table(declaration, (row for catalog in catalogs for row in rows(catalog)))


if __name__ == "__main__":
    main()
