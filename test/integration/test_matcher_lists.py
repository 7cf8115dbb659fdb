"""Domains, loose spelling and redaction, against a URL parser and against unicodedata."""
import random
import re
import sys
import unicodedata
from pathlib import Path
from urllib.parse import urlsplit

import psycopg2
import pytest

from naive_matching import folded, loose, places

needs_unicode_14 = pytest.mark.skipif(unicodedata.unidata_version != "14.0.0", reason="needs Python's Unicode 14.0")
KINDS = ["substring", "word", "prefix", "suffix", "domain"]
HOST_PARTS = ["a", "ö", "O\u0308", "xn--nda", "XN--a-1ga", "%C3%B6", "%2e", "%252F", "%40", "ａ", "\u00ad", *"..。-@ :/A"]
ALPHABETS = ["ab.-@ :/A", "a \t\n\u00a0\u200b'’`-–¨b", "كتَ\u0640\u0651 שָׁ־", "sßSẞ ﬁfi.İı",
             "eé\u0301\u0323E\u00ad\u200b ½²", "かがｶﾞ\u3099カー東a ",
             "한하\u1112\u1161\u11ab a",
             "क\u093c\u094d\u093f\u0958न\u0929 ", "ا\u0653\u0654\u0655\u0650آأ ﷺ", "Σσςᾳά\u0345йЁе ｡。．"]


def spans(db, text, needles, match, overlapping):
    return db.rows("SELECT start - 1, length, needle_index - 1 FROM rk_match_spans(%s, rk_compile(%s, true, %s), %s)",
                   (text, needles, match, overlapping))


@needs_unicode_14
def test_every_character_has_its_loose_form(db):
    characters = [chr(code) for code in range(1, sys.maxunicode + 1)
                  if unicodedata.category(chr(code)) not in ("Cs", "Cn", "Co")]
    forms = [f"<{loose(character)}>" for character in characters]
    by_form = {}
    for index, form in enumerate(forms):
        by_form.setdefault(form, index)
    found = db.rows("""SELECT (SELECT max(needle_index) - 1 FROM rk_match_spans(text, m) WHERE length = length(text))
                         FROM unnest(%s) text, rk_compile(%s, match => 'prefix, loose') m""",
                    ([f"<{character}>" for character in characters], forms))
    assert [(hex(ord(character)), index) for character, form, (index,) in zip(characters, forms, found)
            if index != by_form[form]] == []


@needs_unicode_14
@pytest.mark.parametrize("match", ["domain", *(f"{kind}, loose" for kind in KINDS)])
def test_random_texts_agree_with_the_naive_version(db, match):
    chance = random.Random(match)
    for trial in range(400):
        alphabet = HOST_PARTS if "domain" in match else ALPHABETS[trial % len(ALPHABETS)]
        # Long texts take several pieces and batches, and repetitive ones the automaton.
        is_long = trial % 50 < 2 or trial == 100
        text = "".join(chance.choices(alphabet, k=30_000 if is_long else chance.randrange(25)))
        needles = list({"".join(chance.choices(alphabet, k=chance.randrange(1, 4))) for _ in range(6)})
        if "domain" in match:
            needles = list({".".join(chance.choices(["a", "ö", "xn--nda", "aö", "a-a", "Ａ"], k=chance.randint(1, 2)))
                            for _ in range(6)})
        if trial == 100:
            text = ("a.a.a-" * 50 + "a " if "domain" in match else "a.a a-" * 50) * 80 + "a@ß"
            needles = [text[:size] for size in range(1, 250, 2)]
        wanted = {index: places(text, needle, match) for index, needle in enumerate(needles)}
        found, is_any, redacted = db.rows(
            "SELECT rk_match_needles(t, m), rk_match(t, m), rk_match_redact(t, m, '#')"
            "  FROM (VALUES (%s, rk_compile(%s, match => %s))) v (t, m)", (text, needles, match))[0]
        assert found == [needles[index] for index in wanted if wanted[index]] and is_any == bool(found), (text, needles)

        every = spans(db, text, needles, match, True)
        assert every == sorted(set(every), key=lambda span: (span[0], -span[1], span[2]))
        if not re.search("[ßẞﬁﷺ\u0958ᾳ]", text) and not any(map(unicodedata.combining, loose(text))):
            assert len(every) == sum(map(len, wanted.values())), (text[:99], needles)
        for start, length, index in every[:200]:
            written = text[start:start + length]
            assert folded(needles[index], match).strip() in folded(written, match), (text[:99], needles)
        covered = {at for start, length, _ in every for at in range(start, start + length)}
        assert redacted == re.sub("#+", "#", "".join("#" if at in covered else one for at, one in enumerate(text)))
        apart = spans(db, text, needles, match, False)
        assert set(apart) <= set(every) and bool(apart) == bool(every)
        assert all(first[0] + first[1] <= second[0] for first, second in zip(apart, apart[1:]))


@pytest.mark.parametrize("text, needle, match, hidden", [
    ("Łódź, Œuvre", "lodz, oeuvre", "word, loose", "#"), ("cafe\u0301\u200b!", "CAFÉ", "word, loose", "#\u200b!"),
    ("\u200bsp\u00adam", "spam", "prefix, loose", "\u200b#"), ("Straße", "stras", "loose", "#e"),
    ("Acme™ x²", "acme", "word, loose", "#™ x²"), ("がき", "かき", "loose", "がき"), ("ｶﾞｷ", "ガキ", "loose", "#"),
    ("काम", "कम", "loose", "काम"), ("한", "하", "loose", "한"), ("これはスパムです", "スパム", "word, loose", "これは#です"),
    ("请访问evil.test了解", "evil.test", "domain, loose", "请访问#了解"), ("ｅｖｉｌ．test", "*.evil.test", "loose,domain", "#"),
    ("a@evil.test,b@x.test", "evil.test.", "domain", "a@#,b@x.test"), ("MÜNCHEN.test", ".münchen.test", "domain", "#"),
    ("Mary \r\n\tAnn\u00a0Lee.", "Mary Ann  Lee\r", "word, loose", "#."),
    ("O´Dowd, OʼDowd", "o'dowd", "word, loose", "#, #"),
    ("Jean‑Luc, Jean–Luc", "Jean-Luc", "word, loose", "#, #"), ("مُحَمَّـــدٌ!", "محمد", "word, loose", "#!"),
    ("שָׁלוֹם!", "שלום", "word, loose", "#!"), ("سأل", "سال", "loose", "سأل"),
    ("u=http%253A%252F%252F%65vil%2Etest%252F", "evil.test", "domain", "u=http%253A%252F%252F#%252F"),
    ("evil.test%2Eexample evil.test%40x evil.test。example", "evil.test", "domain", None),
    ("见 evil.test。然后 evil.test™ evil.test—x evil.test…x", "evil.test", "domain", "见 #。然后 #™ #—x #…x"),
    ("evil.test—x my‑evil.test evil.test…x", "evil.test", "domain, loose", "#—x my‑evil.test #…x"),
    ("例え。テスト", "xn--r8jz45g.xn--zckzah", "domain", "#"),
    ("xn--tpferei-90a.test", "topferei.test", "domain, loose", "#"),
    ("xn--evil-.test xn--vil-376s.test xn--evil-uv63c.test", "evil.test", "domain", None),
    ("evil.test.xn--ls8h evil.test.💩", "evil.test", "domain", "evil.test.xn--ls8h #.💩"),
    ("xn--ls8h.la", "💩.la", "domain", "#"), ("©.test", "xn--gba.test", "domain", "#"),
    ("мʼята.test", "xn--mqa85e8aza8d.test", "domain, loose", "#"),
    ("üevil.test evil.test+a@b", "evil.test", "domain", "üevil.test evil.test+a@b")])
def test_what_is_hidden(db, text, needle, match, hidden):
    assert db.value("SELECT rk_match_redact(%s, rk_compile(ARRAY[%s], match => %s)::text::rk_matcher, '#')",
                    (text, needle, match)) == (hidden or text)


def test_domains_agree_with_a_url_parser(db):
    lines = Path("/usr/share/publicsuffix/public_suffix_list.dat").read_text().splitlines()
    suffixes = sorted({line.lstrip("!*.") for line in lines if line and not line.startswith("//")})
    chance = random.Random(1)

    def host():
        name = chance.choice(["", "www.", "x", "x-", "a_b."]) + chance.choice(suffixes) + chance.choice(["", "", ".",
                                                                                                         "q", ".q-q"])
        return name.upper() if chance.random() < 0.2 and name.isascii() else name

    def user():
        name = host()
        return chance.choice(["", "", f"{name}@", f"{name}:8443@", f"qq:{name}@"]) if name.isascii() else ""

    urls = [f"https://{user()}{host()}{chance.choice(['', ':8443'])}"
            f"{chance.choice(['', '/', '/@qq', '?qq=1@2', '#qq'])}"
            for _ in range(20_000)]
    found = db.rows("SELECT rk_match_needles(url, (SELECT rk_compile(%s, match => 'domain'))) FROM unnest(%s) url",
                    (suffixes, urls))
    listed = set(suffixes)
    for url, (needles,) in zip(urls, found):
        labels = urlsplit(url).hostname.removesuffix(".").split(".")
        assert set(needles) == {".".join(labels[at:]) for at in range(len(labels))} & listed, url


@pytest.mark.parametrize("encoding, text, needle", [("LATIN1", "GRÜSSE", "grüße"), ("LATIN5", "KIRMIZI", "kırmızı"),
                                                    ("WIN1251", "ЁЛКА", "елка")])
def test_loose_in_an_encoding_of_one_byte(new_database, encoding, text, needle):
    assert new_database(encoding).rows(
        "SELECT start, length FROM rk_match_spans(%s, rk_compile(ARRAY[%s], match => 'word, loose'))",
        (f"§ {text} §", needle)) == [(3, len(text))]


def test_what_is_refused(db, new_database):
    for match in ("word, word", "loose, loose", "word,", "word, loose, prefix", "like, loose"):
        with pytest.raises(psycopg2.errors.InvalidParameterValue, match="Add loose to any"):
            db.rows("SELECT rk_compile('{a}', match => %s)", (match,))
    japanese = new_database("EUC_JP")
    with pytest.raises(psycopg2.errors.FeatureNotSupported, match="not EUC_JP"):
        japanese.rows("SELECT rk_compile('{a}', match => 'loose')")
    assert japanese.value("SELECT rk_match('東 A.例え.test', rk_compile('{例え.test}', match => 'domain'))")
    assert japanese.value("SELECT rk_match_redact('%2F例え.test 東例え.test 例お.test',"
                          " rk_compile('{例え.test}', match => 'domain'))") == "%2F*** 東例え.test 例お.test"


@pytest.mark.parametrize("needle, back", [("¥100", "\\100"), ("a‾b", "a~b"), ("¥‾", "\\~"), ("¥¥", None), ("a¥", None)])
def test_a_dump_in_sjis_changes_a_needle_as_any_text_or_fails(db, needle, back):
    reload = ("SELECT convert_from(convert_to(rk_compile(ARRAY[%s])::text, 'SJIS'), 'SJIS')::rk_matcher"
              " = rk_compile(ARRAY[%s])")
    if back is None:
        with pytest.raises(psycopg2.errors.InvalidTextRepresentation):
            db.rows(reload, (needle, needle))
    else:
        assert db.value(reload, (needle, back))
