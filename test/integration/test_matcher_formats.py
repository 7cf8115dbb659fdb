"""A matcher's forms: dumped, restored, sent to a shard, damaged and forged."""
import hashlib
import struct
import subprocess

import psycopg2.errors
import pytest

from search_support import receive

NEEDLES = ["New York", 'say "\\"', "", "é,{\n}"]
SAMPLE = "NEW YORK É,{\n}"
FOUND = ["New York", "é,{\n}"]


def checksum(db, needles=NEEDLES):
    """As docs/reference/formats.md defines it."""
    return db.value("SELECT rk_hash(%s)", (b"\1\1" + b"".join(n.encode("ascii", "ignore") + b"\0" for n in needles),))


def binary_form(db):
    return struct.pack(">BBBQI", 1, 1, 1, checksum(db), len(NEEDLES)) + b"".join(
        struct.pack(">I", len(needle.encode())) + needle.encode() for needle in NEEDLES)


def stored_form(needles, count=None, digest=None, version=1):
    """As src/pg/search/matcher/matcher_value.h defines it."""
    options = struct.pack("<BBBBi", version, 0, 0, 0, len(needles) if count is None else count)
    packed = b"".join(struct.pack("<I", 4 + len(needle) << 2) + needle + bytes(-len(needle) % 4) for needle in needles)
    return options + (digest or hashlib.sha256(options + packed).digest()) + packed


def create_lists(session, needles=NEEDLES):
    session.rows("CREATE TABLE lists AS SELECT rk_compile(%s, true, 'word') AS matcher", (needles,))
    return session


def found_in(session):
    return session.value("SELECT DISTINCT rk_match_needles(%s, matcher) FROM lists", (SAMPLE,))


@pytest.mark.parametrize("encoding", ["UTF8", "LATIN1", "EUC_JP"])
def test_both_forms_are_as_documented_in_any_encoding(new_database, encoding):
    db = create_lists(new_database(encoding))
    text = f'v1 word ignore_case {checksum(db):016x} {{"New York","say \\"\\\\\\"","","é,{{\n}}"}}'
    assert db.value("SELECT matcher FROM lists") == text
    assert bytes(db.value("SELECT rk_matcher_send(matcher) FROM lists")) == binary_form(db)
    assert db.value("SELECT substring(matcher::text FROM '{.*')::text[] FROM lists") == NEEDLES
    db.rows("INSERT INTO lists VALUES (%s)", (text,))
    receive(db, binary_form(db))
    assert db.rows("SELECT matcher::text, count(*) FROM lists GROUP BY 1") == [(text, 3)]
    assert found_in(db) == FOUND


@pytest.mark.parametrize("encoding", ["UTF8", "LATIN1"])
def test_a_dump_restores_in_any_encoding(db, new_database, encoding):
    create_lists(db, NEEDLES + [f"<{n}>" for n in range(3000)])
    db.rows("""CREATE TABLE t (line text CHECK (NOT rk_match(line, rk_compile('{é}'))));
               CREATE VIEW literal AS SELECT rk_match('É', %s::rk_matcher)""",
            (db.value("SELECT rk_compile('{é}', true)"),))
    dump = subprocess.check_output(["pg_dump"], env=db.cluster.environment(db.database))
    restored = new_database(encoding, extension=False)
    subprocess.run(["psql", "-qX", "-v", "ON_ERROR_STOP=1"], input=dump, check=True, stdout=subprocess.DEVNULL,
                   env=db.cluster.environment(restored.database))
    assert restored.rows("TABLE lists") == db.rows("TABLE lists")
    assert found_in(restored) == FOUND and restored.value("TABLE literal")


def test_a_matcher_is_sent_to_a_shard(db, new_database):
    shard = new_database("LATIN1")
    shard.rows("CREATE TABLE logs AS SELECT unnest('{NEW YORK,New Yorker}'::text[]) AS line")
    create_lists(db).rows("""
        CREATE EXTENSION postgres_fdw;
        CREATE SERVER shard FOREIGN DATA WRAPPER postgres_fdw
          OPTIONS (host %s, port %s, dbname %s, extensions 'rk_fingerprint');
        CREATE USER MAPPING FOR CURRENT_USER SERVER shard OPTIONS (user 'postgres');
        CREATE FOREIGN TABLE logs (line text) SERVER shard""",
                          (str(db.cluster.folder), db.cluster.environment()["PGPORT"], shard.database))
    for matcher in ["(TABLE lists)", "rk_compile('{é,new york}', true, 'word')",
                    "(SELECT rk_compile(ARRAY(SELECT 'york'), true, 'word'))"]:
        query = f"SELECT line FROM logs WHERE rk_match(line, {matcher})"
        assert "WHERE (public.rk_match(line, " in str(db.rows(f"EXPLAIN VERBOSE {query}")), matcher
        assert db.rows(query) == [("NEW YORK",)]


def test_allowed_strings_are_kept_as_documented(raw):
    matcher = "rk_except(rk_except(rk_compile('{darn}'), '{darné}'), '{NULL}')"
    summed = raw.value("SELECT rk_hash(%s)", (b"\0\0darn\0\xffdarn\0\0",))
    text = f'v2 substring exact_case {summed:016x} {{"darn"}} except {{"darné",""}}'
    binary = struct.pack(">BBBQII4sII6sI", 2, 0, 0, summed, 1, 4, b"darn", 2, 6, "darné".encode(), 0)
    raw.rows(f"CREATE TABLE lists AS SELECT {matcher} AS matcher; INSERT INTO lists VALUES (%s)", (text,))
    receive(raw, binary)
    [(written, sent, stored, count)] = raw.rows(
        "SELECT matcher::text, rk_matcher_send(matcher), matcher::bytea, count(*) FROM lists GROUP BY matcher")
    assert (written, bytes(sent), count) == (text, binary, 3)
    assert bytes(stored) == stored_form([b"darn", "darné".encode(), b""], count=1, version=2)


@pytest.mark.parametrize("allowed", [[], ["New Yorker"]])
def test_damaged_text_is_refused(db, allowed):
    text = create_lists(db).value("SELECT rk_except(matcher, %s) FROM lists", (allowed,))
    damaged = {text + "}", text + " ", "v99999999999999999999", text.replace("ignore", "exact"),
               text.replace("word", "prefix"), text.replace('"",', "")}
    for at in (at for at, character in enumerate(text) if character.isascii()):
        damaged |= {text[:at], text[:at] + text[at + 1:], text[:at] + "?" + text[at + 1:]}
    for written in damaged:
        with pytest.raises(psycopg2.errors.InvalidTextRepresentation, match="for type rk_matcher\n(.*\n)*DETAIL"):
            db.rows("SELECT %s::rk_matcher", (written,))
    if db.cluster.server.major >= 16:
        assert db.rows("SELECT pg_input_is_valid(unnest(%s), 'rk_matcher')", ([text, "v1"],)) == [(True,), (False,)]


@pytest.mark.parametrize("allowed", [[], ["New Yorker"]])
def test_damaged_binary_is_refused(db, allowed):
    binary = bytes(create_lists(db).value("SELECT rk_matcher_send(rk_except(matcher, %s)) FROM lists", (allowed,)))
    damaged = {binary + b"\0"}
    for at, byte in enumerate(binary):
        damaged |= {binary[:at], *(binary[:at] + bytes([byte ^ bit]) + binary[at + 1:]
                                   for bit in ([1, 0x80] if byte < 0x80 else [0x80]))}
    for message in damaged:
        with pytest.raises((psycopg2.errors.InvalidBinaryRepresentation, psycopg2.errors.CharacterNotInRepertoire)):
            receive(db, message)


def test_lists_with_one_checksum_are_kept_apart(db):
    text = db.value("SELECT rk_compile('{é}')")
    assert db.rows("SELECT rk_match_needles('é ü', unnest(%s::rk_matcher[]))",
                   ([text.replace("é", "ü"), text],)) == [(["ü"],), (["é"],)]


@pytest.fixture
def raw(db):
    """Stands in for damage on disk. Only a superuser can make such casts."""
    db.rows("CREATE CAST (bytea AS rk_matcher) WITHOUT FUNCTION; CREATE CAST (rk_matcher AS bytea) WITHOUT FUNCTION")
    return db


def test_the_stored_form_never_changes(raw):
    assert bytes(raw.value("SELECT rk_compile('{true,NULL,lists}')::bytea")) == stored_form([b"true", b"", b"lists"])


def test_a_forged_value_cannot_take_the_place_of_a_true_one(raw):
    true = stored_form([b"true"])
    forged = stored_form([b"fake"], digest=true[8:40])
    query = "SELECT rk_match_needles('true fake', %s::rk_matcher)"
    with pytest.raises(psycopg2.errors.DataCorrupted, match="do not fit its digest"):
        raw.rows(query, (forged,))
    assert raw.value(query, (true,)) == ["true"]
    with pytest.raises(psycopg2.errors.DataCorrupted):
        raw.rows("SELECT %s::rk_matcher", (forged,))


def test_a_damaged_stored_value_is_refused(raw):
    true = stored_form([b"one", b"three"])
    for value in [*(true[:at] for at in range(len(true))), *(stored_form([b"a"], count) for count in (-1, 0, 2, 2**30)),
                  *(stored_form([b"a"], count, version=2) for count in (-1, 1, 2)),
                  *(true[:at] + bytes([true[at] ^ 4]) + true[at + 1:] for at in range(len(true)))]:
        with pytest.raises(psycopg2.errors.DataCorrupted):
            raw.rows("SELECT rk_match('one', %s::rk_matcher)", (value,))


def test_limits(db):
    with pytest.raises(psycopg2.errors.ProgramLimitExceeded, match="10000001 needles exceed the limit of 10000000"):
        db.rows("SELECT rk_compile(array_fill(NULL::text, '{10000001}'))")
