"""`loose` and `domain` as docs/search.md words them, on whole texts, with Python's unicodedata and idna."""
import re
import unicodedata
from functools import lru_cache
from urllib.parse import unquote

import idna

INVISIBLE = re.compile("[\xad\u034f\u061c\u115f\u1160\u17b4\u17b5\u180b-\u180f\u200b-\u200f\u202a-\u202e\u2060-\u206f"
                       "\u3164\ufe00-\ufe0f\ufeff\uffa0\ufff0-\ufff8\U0001bca0-\U0001bca3\U0001d173-\U0001d17a"
                       "\U000e0000-\U000e0fff]")
UNSPACED = re.compile("THAI|LAO|TIBETAN|MYANMAR|KHMER|CJK|HIRAGANA|KATAKANA")


def is_word(character):
    return unicodedata.category(character) in ("Lu", "Ll", "Lt", "Lm", "Lo", "Nl", "Nd", "Pc", "Mn", "Mc")


def is_accent(character):
    name = unicodedata.name(character, "")
    if name.startswith(("HEBREW", "ARABIC")) and character not in "\u0653\u0654\u0655":
        return unicodedata.category(character) == "Mn" or name == "ARABIC TATWEEL"
    return (unicodedata.category(character)[0] == "M" and name.startswith("COMBINING")
            and not re.search("KATAKANA|DEVANAGARI|GLAGOLITIC|GRANTHA|PERMIC|MUSICAL|BINDU BELOW", name))


@lru_cache(1000)
def loose_piece(text):
    text = text.replace("´", "'")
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

    text = unicodedata.normalize("NFC", "".join(one if is_raised(one) else loose_piece(one) for one in text))
    return re.sub(r"[^\S\x1c-\x1f]+", " ", re.sub("[`ʹʻʼʽ՚׳‘’‛′ꞌ]", "'", re.sub("[֊־‐‒–—―⁃−⸗⸺⸻]", "-", text)))


def host_character(character: str) -> str:
    try:
        return "" if character in "\u200c\u200d" else idna.uts46_remap(character, std3_rules=False)
    except idna.InvalidCodepoint:
        return character


def host(text: str) -> str:
    def decoded(label: re.Match[str]) -> str:
        try:
            letters = label[1].encode().decode("punycode")
        except UnicodeError:
            return label[0]
        is_valid = (not letters.isascii() and letters.encode("punycode").decode() == label[1] and len(label[0]) < 64
                    and letters.isprintable() and all(host_character(letter) == letter for letter in letters))
        return letters if is_valid else label[0]

    while (plain := unquote(text)) != text:
        text = plain
    text = re.sub("(?<![-_a-z0-9])xn--([-_a-z0-9]*)", decoded, "".join(map(host_character, text)))
    return unicodedata.normalize("NFC", text)


def folded(text: str, match: str) -> str:
    text = host(text) if "domain" in match else text
    return loose(text) if "loose" in match else text


@lru_cache(1000)
def script_changes(before, after):
    first, second = (found[0] if (found := UNSPACED.search(unicodedata.name(one, "").replace("COMBINING KATAKANA", "")))
                     else ""
                     for one in (before, after))
    return first != second and not (first in ("HIRAGANA", "KATAKANA") and after in "ー\u3099\u309a")


def places(text, needle, match):
    """Where the needle matches in the folded text."""
    kind, is_loose = match.split(",")[0], "loose" in match
    text, needle = folded(text, match), folded(needle, match)
    if kind == "domain":
        needle = re.sub(r"^\*?\.|\.$", "", needle)
    if kind == "word":
        needle = needle.strip(" ")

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
