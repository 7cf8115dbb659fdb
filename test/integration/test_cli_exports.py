"""Exports of any make: every record is read, or counted as not understood, and a refusal names the way out."""
import csv
import io
import json
import random

import pytest

from program_runs import entries, json_lines, run

JUNK = "junk from another program"


def messages_of(chance, count):
    """The lines of each message, and the query, duration and phase of each entry."""
    messages, expected = [], []
    for number in range(count):
        query = chance.choice(["SELECT 1", 'SELECT "a,b;c|d"\n  FROM t\n WHERE e = \'{"f": [1]}\'', "DELETE FROM é"])
        query += f" /* {number} */"
        head = f"2026-03-01 10:00:{number // 10:02}.{number % 10}00 UTC [{71 + number % 3}] ann@shop "
        texts, entry = chance.choice([
            ([f"LOG:  duration: {number}.000 ms  statement: {query}"], (number, "statement")),
            ([f"LOG:  statement: {query}", f"LOG:  duration: {number}.000 ms"], (number, "statement")),
            (["ERROR:  no", f"STATEMENT:  {query}"], (None, "error")), (["LOG:  checkpoint starting: time"], None)])
        messages += [(head + text).replace("\n", "\n\t") for text in texts]
        expected += [(query, *entry)] if entry else []
    return messages, expected


def time_of(number):
    return f"2026-03-01T10:00:{number // 1000:02}.{number % 1000:03}Z"


def as_json(chance, records):
    name, time = chance.choice(["body", "_raw", "Inhalt", "message"]), chance.choice(["ts", "@timestamp", "when"])
    shape = chance.choice([
        lambda at, text: {time: at, "tags": ["a:b", "c"], name: text, "errors": [{"message": "none"}]},
        lambda at, text: {"id": 7, "source": {name: {"value": text}, time: at}},
        lambda at, text: [at, text],
        lambda at, text: [{"field": time, "value": at}, {"field": name, "value": text}]])
    listed = [shape(*record) for record in records]
    if isinstance(listed[0], dict) and chance.random() < 0.3:
        return "".join(json.dumps(record) + "\n" for record in listed)
    pages = [listed] if chance.random() < 0.5 else [listed[:7], listed[7:]]
    for _ in range(chance.randrange(1, 4)):
        key = chance.choice(["hits", "data", "rows"])
        pages = [{"took": [1, 2], key: page, "next": {"token": "]}"}} for page in pages]
    documents = pages if chance.random() < 0.5 else [{"pages": pages}]
    indent = chance.choice([None, 2])
    return "".join(json.dumps(document, indent=indent) + "\n" for document in documents)


def as_csv(chance, records):
    text = io.StringIO()
    columns = chance.sample(["When (UTC)", chance.choice(["Content", "@message"]), "service"], 3)
    writer = csv.DictWriter(text, columns, delimiter=chance.choice(",;\t|"),
                            lineterminator=chance.choice(["\n", "\r\n"]),
                            quoting=chance.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]), extrasaction="ignore")
    writer.writeheader()
    writer.writerows({"When (UTC)": at, "Content": line, "@message": line, "service": "a,b"} for at, line in records)
    return text.getvalue()


def as_lines(chance, records):
    head = chance.choice(["{} ", "{} db1 postgres[70]: ", '{} {{pod="db-0"}} ',
                          "<134>1 {} db1 postgres 70 - [7@1 a=\"]\"] "])
    return "".join(head.format(at) + text + "\n" for at, text in records)


@pytest.mark.parametrize("wrap", [as_json, as_csv, as_lines])
@pytest.mark.parametrize("newest_first", [False, True])
def test_every_record_is_accounted_for(wrap, newest_first):
    for seed in range(40):
        chance = random.Random(seed)
        messages, expected = messages_of(chance, 25)
        by_line = wrap is as_lines or chance.random() < 0.5
        texts, junk = [], 0
        for number, text in enumerate(messages):
            # The first records must show which field holds the lines.
            if 3 < number < len(messages) - 3 and "STATEMENT" not in text and chance.random() < 0.1:
                texts.append(JUNK)
                junk += 1
            texts += text.split("\n") if by_line else [text]
        records = [(time_of(number), text) for number, text in enumerate(texts)]
        order = -1 if newest_first else 1
        done = run("entries", "-", input=wrap(chance, records[::order]))
        found = [(entry["query"], entry["duration_ms"], entry["phase"]) for entry in json_lines(done.stdout)]
        assert found == expected[::order], seed
        assert f": {junk} line" in done.stderr if junk else done.stderr == "", seed


@pytest.mark.parametrize("by_line", [False, True])
def test_plain_text_with_the_newest_first(by_line):
    messages, expected = messages_of(random.Random(1), 40)
    pieces = "\n".join(messages).split("\n") if by_line else messages
    found = entries("-", input="\n".join(reversed(pieces)) + "\n")
    assert [(entry["query"], entry["duration_ms"], entry["phase"]) for entry in found] == expected[::-1]


def test_a_log_that_is_cut_to_look_like_a_header():
    done = run("entries", "-", input="id,name\nuser=ann,db=shop LOG:  statement: SELECT 1\n")
    assert [entry["user"] for entry in json_lines(done.stdout)] == ["ann"] and "1 line not understood" in done.stderr


def test_a_envelope_is_no_header():
    log = 'db-1  | \ndb-1  | {"error_severity":"LOG","message":"statement: A"}\n'
    assert [entry["query"] for entry in entries("-", input=log)] == ["A"]


def test_a_title_above_the_header_and_a_last_separator():
    done = run("entries", "-", input="Export of Monday\n\ntime;message;\n1;LOG:  statement: A;\n")
    assert [entry["query"] for entry in json_lines(done.stdout)] == ["A"] and done.stderr == ""


def test_a_damaged_row_is_counted():
    done = run("entries", "-", input='time,message\n1,"LOG:  statement: A"\n2,LOG:  statement: B, C\n3,"LOG:  statem',
               status=1)
    assert [entry["query"] for entry in json_lines(done.stdout)] == ["A"]
    assert "2 lines not understood" in done.stderr and "cut short" in done.stderr


def test_an_option_names_the_field():
    log = json.dumps({"before": {"text": "LOG:  statement: A"}, "after": {"text": "LOG:  statement: B"}})
    assert "name the right one with --field" in run("entries", "-", input=log, status=1).stderr
    assert [entry["query"] for entry in entries("--field", "after.text", "-", input=log)] == ["B"]
    assert "--field" in run("entries", "--field", "other", "-", input=log, status=1).stderr


@pytest.mark.parametrize("log, advice", [
    ("---\ninsertId: a\ntextPayload: '[7] LOG:  statement: SELECT a\n  FROM t'\n", "--format=json"),
    ('{"MESSAGE":null,"_PID":"7"}\n', "--all"), ("Mar  1 10:00:00 db1 postgres[7]: [1.2K blob data]\n", "--all"),
    ('{"level":"info","count":3}\n', "--field"), ("Dear diary\nit rained\n", "--prefix"),
    ("2026-03-01 10:00:00 UTC [7] FATAL:  no\n", "log_min_duration_statement")])
def test_a_refusal_names_the_way_out(log, advice):
    said = run("report", "-", input=log, status=1).stderr
    assert advice in said and ("log_min" in said) == ("log_min" in advice)
