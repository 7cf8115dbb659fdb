"""Lists of domains as they are published, and hosts in every spelling, against Python's idna."""
import itertools
import random
import unicodedata
from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

import idna
import psycopg2.errors
import pytest
from idna.uts46data import uts46data

from conftest import Session
from search_support import receive

PUBLISHED = """\ufeff# Title: a list
[Adblock Plus 2.0]
! a comment
; another
// and a third

127.0.0.1 localhost localhost.localdomain local
255.255.255.255\tbroadcasthost
::1 ip6-localhost ip6-loopback
fe80::1%lo0 localhost
ff02::2 ip6-allrouters
0.0.0.0 0.0.0.0
0.0.0.0 one.test
  127.0.0.1\ttwo.test  three.test# two names
:: four.test
||five.test^
*.six.test.\u00a0
seven_7.test # a remark
192.0.2.8
"""
HOSTS = ["one.test", "two.test", "three.test", "four.test", "five.test", "six.test", "seven_7.test", "192.0.2.8"]
NO_HOSTS = "localhost localhost.localdomain a.local broadcasthost ip6-loopback 0.0.0.0 127.0.0.1 ::1 a list two names"


def test_a_list_is_taken_as_it_is_saved(db: Session) -> None:
    for line_end, match in itertools.product(["\n", "\r\n", "\r"], ["domain", "domain, loose"]):
        saved = PUBLISHED.replace("\n", line_end)
        for lines in saved.split("\n"), [saved]:
            assert db.value("SELECT rk_match_redact(%s, rk_compile(%s, match => %s), '#')",
                            (f"{' '.join(HOSTS)} {NO_HOSTS}", lines, match)) == "# " * len(HOSTS) + NO_HOSTS


def test_a_line_is_one_needle_however_many_hosts_it_names(db: Session) -> None:
    lines = ["# none", "0.0.0.0 a.test b.test a.test", "c.test", "B.test", "c.test"]
    db.rows("CREATE TABLE list AS SELECT 'c.test b.test a.test' AS t, rk_compile(%s, match => 'domain') AS m", (lines,))
    assert db.rows("SELECT rk_match_needles(t, m), rk_match_replace(t, m, '{1,2,3,4,5}') FROM list") == [
        (lines[1:4], "3 2 2")]
    assert db.rows("SELECT start, needle_index FROM list, rk_match_spans(t, m, true)") == [
        (1, 3), (1, 5), (8, 2), (8, 4), (15, 2)]


def test_what_cannot_be_a_host_is_named(db: Session) -> None:
    lines = ["https://evil.test/", "evil.test:8080", "bob@evil.test", "a.test b.test", "a.test,b.test", '"evil.test"',
             "“evil.test”", "evil..test", "*", "ads.*.test", "||evil.test^$third-party", "||evil.test/ads^",
             "@@||good.test^", "news.test##.banner", "0.0.0.0 evil.test/x", "address=/evil.test/", "<!DOCTYPE html>",
             "a" * 64 + ".test", "caf\ufffd.test"]
    places = {"rk_compile(ARRAY['a.test', NULL, %s], match => 'domain')": "needle 3",
              "rk_compile(ARRAY[E'a.test\\r\\n' || %s], match => 'domain')": "line 2 of needle 1",
              "rk_except(rk_compile('{}', match => 'domain'), ARRAY[%s])": "allowed string 1"}
    for line, (query, place) in itertools.product(lines, places.items()):
        with pytest.raises(psycopg2.errors.InvalidParameterValue) as error:
            db.rows(f"SELECT {query}", (line,))
        assert error.value.diag.message_primary == (
            f'{place} is not a host name, a line of a hosts file or ||name^: "{line}"')


def test_a_stored_matcher_with_such_a_line_still_matches_it(db: Session) -> None:
    needle = b"evil.test/ads"
    checksum = db.value("SELECT rk_hash(%s)", (b"\4\1" + needle + b"\0",))
    db.rows("""CREATE TABLE lists AS SELECT %s::rk_matcher AS matcher""",
            (f'v1 domain ignore_case {checksum:016x} {{"{needle.decode()}"}}',))
    receive(db, bytes(db.value("SELECT rk_matcher_send(matcher) FROM lists")))
    assert db.rows("SELECT rk_match('//evil.test/ads', rk_except(matcher, '{a.test}')), rk_match('evil.test', matcher)"
                   " FROM lists") == [(True, False)] * 2


def test_each_character_is_read_as_idna_maps_it(db: Session) -> None:
    """Later versions of IDNA changed the capital ß, as browsers did."""
    mapped = {chr(code): idna.uts46_remap(chr(code), std3_rules=False)
              for row, after in zip(uts46data, uts46data[1:]) if row[1] in "MI" for code in range(row[0], after[0])
              if unicodedata.ucd_3_2_0.category(chr(code)) != "Cn" or idna.uts46data.__version__ == "14.0.0"}
    pairs = [(f"//q{character}q.test/", f"q{form}q.test") for character, form in (mapped | {"ẞ": "ß"}).items()
             if all(one.isalnum() or one == "." for one in form)]
    assert len(pairs) > 3000
    assert db.rows("SELECT url FROM unnest(%s, %s) AS pairs (url, host)"
                   " WHERE NOT rk_match(url, rk_compile(ARRAY[host], match => 'domain'))",
                   tuple(map(list, zip(*pairs)))) == []


def test_every_spelling_of_a_name_finds_that_name_alone(db: Session) -> None:
    chance = random.Random(1)
    labels = {label for line in Path("/usr/share/publicsuffix/public_suffix_list.dat").read_text().splitlines()
              if not line.startswith("//") for label in line.split(".") if not label.isascii()}
    labels |= {"straße", "strasse", "οδος", "οδοσ", "i\u0307l", "il", "ıl", "café", "cafe", "việt", "ᾄδω".casefold()}
    labels |= {"".join(chance.choices("abéüñжя東京한글", k=chance.randint(2, 12))) for _ in range(300)}
    names = sorted({idna.uts46_remap(f"{label}.test") for label in labels})
    encoded = [idna.encode(name).decode() for name in names]
    spellings = [(f"https://www.{spelled}/", index) for index, name in enumerate(names) for spelled in (
        name, encoded[index], encoded[index].upper(), unicodedata.normalize("NFD", name), name.replace(".", "。"),
        quote(name), quote(quote(name)), "".join(f"%{byte:02x}" for byte in encoded[index].encode()))]
    for needles in names, encoded:
        assert db.rows("SELECT rk_match_needles(url, (SELECT rk_compile(%s, match => 'domain'))) FROM unnest(%s) url",
                       (needles, [url for url, _ in spellings])) == [([needles[index]],) for _, index in spellings]


@pytest.mark.parametrize("encoding", ["LATIN1", "WIN1252"])
def test_spellings_in_an_encoding_of_one_byte(new_database: Callable[[str], Session], encoding: str) -> None:
    assert new_database(encoding).value(
        "SELECT rk_match_redact('xn--tpferei-90a.test T%C3%96pferei.test äevil.test %2Fevil.test',"
        "                       rk_compile('{ï»¿evil.test,töpferei.test}', match => 'domain'), '#')"
    ) == "# # äevil.test %2F#"


def test_bytes_beyond_ascii_are_letters_in_sql_ascii(new_database: Callable[[str], Session]) -> None:
    assert new_database("SQL_ASCII").rows(
        r"SELECT rk_match(E'\xe4evil.test', rk_compile('{evil.test}', match => unnest(ARRAY['domain', 'word, loose'])))"
    ) == [(False,), (False,)]
