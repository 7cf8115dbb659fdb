"""`loose` and `domain` as docs/reference/search.md words them, on whole texts, with Python's unicodedata."""
import re
import unicodedata
from functools import lru_cache

INVISIBLE = re.compile("[\xad\u034f\u061c\u115f\u1160\u17b4\u17b5\u180b-\u180f\u200b-\u200f\u202a-\u202e\u2060-\u206f"
                       "\u3164\ufe00-\ufe0f\ufeff\uffa0\ufff0-\ufff8\U0001bca0-\U0001bca3\U0001d173-\U0001d17a"
                       "\U000e0000-\U000e0fff]")
UNSPACED = re.compile("THAI|LAO|TIBETAN|MYANMAR|KHMER|CJK|HIRAGANA|KATAKANA")


def is_word(character):
    return unicodedata.category(character) in ("Lu", "Ll", "Lt", "Lm", "Lo", "Nl", "Nd", "Pc", "Mn", "Mc")


def is_accent(character):
    name = unicodedata.name(character, "")
    return (unicodedata.category(character)[0] == "M" and name.startswith("COMBINING")
            and not re.search("KATAKANA|DEVANAGARI|GLAGOLITIC|GRANTHA|PERMIC|MUSICAL|BINDU BELOW", name))


@lru_cache(1000)
def loose_piece(text):
    for _ in range(2):
        text = unicodedata.normalize("NFKD", text.casefold())
    text = "".join(character for character in INVISIBLE.sub("", text) if not is_accent(character))
    for letter, plain in {"ı": "i", "æ": "ae", "œ": "oe"}.items():
        text = text.replace(letter, plain)
    return "".join(found[1].lower() if (found := re.fullmatch(
        r"LATIN SMALL LETTER (\w) WITH (STROKE|BAR)", unicodedata.name(character, ""))) else character
                   for character in text)


@lru_cache(1000)
def loose(text):
    def is_raised(character):
        return not is_word(character) and re.match("<su|<frac", unicodedata.decomposition(character))

    return unicodedata.normalize("NFC", "".join(one if is_raised(one) else loose_piece(one) for one in text))


@lru_cache(1000)
def script_changes(before, after):
    first, second = (found[0] if (found := UNSPACED.search(unicodedata.name(one, "").replace("COMBINING KATAKANA", "")))
                     else ""
                     for one in (before, after))
    return first != second and not (first in ("HIRAGANA", "KATAKANA") and after in "ー\u3099\u309a")


def places(text, needle, match):
    """Where the needle matches in the folded text."""
    kind, is_loose = match.split(",")[0], "loose" in match
    text, needle = (loose(one) if is_loose else one.lower() for one in (text, needle))
    if kind == "domain":
        needle = re.sub(r"^\*?\.|\.$", "", needle)

    def is_inner(at):
        return 0 <= at < len(text) and (is_word(text[at]) or (kind == "domain" and text[at] == "-"))

    def is_edge(outer, at):
        return not is_inner(outer) or (is_loose and script_changes(text[at - 1], text[at]))

    def is_allowed(start, end):
        if kind in ("word", "domain") and not (is_edge(start - 1, start) and is_edge(end, end)):
            return False
        if kind == "domain":
            return not (text[end:end + 1] == "." and is_inner(end + 1)) and not re.match(
                r"[-a-z0-9_.+%:~]{0,255}@", text[end:end + 256])
        return (kind != "prefix" or start == 0) and (kind != "suffix" or end == len(text))

    return [start for start in range(len(text)) if needle and text.startswith(needle, start)
            and is_allowed(start, start + len(needle))]
