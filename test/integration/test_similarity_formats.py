"""The stored hashes against the Python in docs/reference/formats.md, in every server encoding."""
import random
import re
import sys
import unicodedata

import pytest

from devtools.build import ROOT

DOCS = {}
exec("".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/reference/formats.md").read_text(), re.DOTALL)), DOCS)

# Python's own codecs, which the tables were not made from.
CODECS = {"LATIN1": "latin_1", "LATIN2": "iso8859_2", "LATIN5": "iso8859_9", "LATIN9": "iso8859_15", "KOI8R": "koi8_r",
          "ISO_8859_7": "iso8859_7", "WIN1251": "cp1251", "WIN1252": "cp1252", "EUC_JP": "euc_jp", "EUC_KR": "euc_kr",
          "EUC_CN": "gb2312"}


def hashes_of(codes):
    return DOCS["winnow"](list(codes), 1, 1)


def test_fingerprints_equal_their_definition(db):
    generator = random.Random(1)
    for _ in range(200):
        text = "".join(generator.choices("abAB ,éÉ—Σςあ😀", k=generator.randrange(80)))
        gram = generator.randint(1, 14)
        guarantee = gram + generator.randrange(12)
        for loose, read in ((False, text), (True, DOCS["loosen"](text))):
            assert (db.value("SELECT rk_winnow(%s, %s, %s, %s)", (text, gram, guarantee, loose))
                    == DOCS["winnow"]([ord(character) for character in read], gram, guarantee))


def test_chunks_equal_their_definition(db):
    generator = random.Random(2)
    data = b"".join(generator.randbytes(generator.randrange(3000)) + generator.randbytes(20) * generator.randrange(99)
                    for _ in range(40))
    for average in (64, 101, 8192):
        rows = db.rows("SELECT substr(data, start, length), hash = rk_hash(substr(data, start, length))"
                       " FROM (SELECT %s) AS input (data), rk_chunks(data, %s)", (data, average))
        assert [(bytes(chunk), same) for chunk, same in rows] == [(c, True) for c in DOCS["chunks"](data, average)]


def test_loose_treats_all_of_unicode_as_defined(db):
    codes = [code for code in range(1, sys.maxunicode + 1) if not 0xD800 <= code < 0xE000]
    if unicodedata.unidata_version != "14.0.0":
        # Another Python knows other characters. These have long been settled.
        codes = [*range(1, 0x530), *range(0x2000, 0x2050), *range(0x3000, 0x3090)]
    text = "".join(map(chr, codes))
    assert db.value("SELECT rk_winnow(%s, 2, 2, loose => true) = rk_winnow(%s, 2, 2)", (text, DOCS["loosen"](text)))


@pytest.mark.parametrize("encoding", CODECS)
def test_loose_knows_the_letters_and_punctuation_of(encoding, new_database):
    def code_of(character):
        return int.from_bytes(character.encode(CODECS[encoding], "ignore"), "big")

    expected = {}
    alphabets_and_signs = [*range(1, 0x500), *range(0x2018, 0x2020), *range(0x3000, 0x3013), *range(0xFF01, 0xFF5B)]
    for character in map(chr, alphabets_and_signs):
        if character.encode(CODECS[encoding], "ignore").decode(CODECS[encoding]) == character:
            loosened = DOCS["loosen"](character)
            expected[code_of(character)] = hashes_of(code_of(kept) or code_of(character) for kept in loosened)
    found = new_database(encoding).rows(
        "SELECT code, rk_winnow(convert_from(bytes, getdatabaseencoding()), loose => true)"
        " FROM unnest(%s, %s) AS characters (code, bytes)",
        (list(expected), [code.to_bytes(4, "big").lstrip(b"\0") for code in expected]))
    assert dict(found) == expected


def test_loose_keeps_the_high_bytes_of_sql_ascii(new_database):
    assert new_database("SQL_ASCII").value(r"SELECT rk_winnow(E'A\xc9 \xab', 1, 1, true)") == hashes_of(b"a\xc9\xab")


def test_loose_has_rules_for_every_server_encoding(db):
    # Server encodings have the numbers before that of SJIS.
    names = db.rows("SELECT pg_encoding_to_char(n) FROM generate_series(0, pg_char_to_encoding('SJIS') - 1) AS n")
    tables = (ROOT / "src/core/similarity/loose_tables.inc").read_text()
    assert {name for name, in names} == set(re.findall(r'\{"(\w+)"', tables))


def test_locale_changes_nothing(new_database):
    query = "SELECT rk_winnow('İI ÉÀ — ΣΑΣ', 2, 3, loose => true)"
    assert new_database(locale="C").value(query) == new_database(locale="C.UTF-8").value(query)
