"""Runs rk-fingerprint, and writes small logs for it."""
import csv
import io
import json
import os
import re
import subprocess

from devtools.build import ROOT
from devtools.program import build_program

SAMPLES = ROOT / "test/data/logs"


def run(*arguments, input=b"", status=0, columns=""):
    """Gives the finished process, with its output as text."""
    done = subprocess.run([build_program(), *arguments], input=input.encode() if isinstance(input, str) else input,
                          capture_output=True, env=os.environ | {"COLUMNS": str(columns)}, timeout=120)
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    assert done.returncode == status, done.stderr
    return done


def options_of(*command):
    """As --help lists them."""
    listed = re.findall(r"^ +((?:-\w, ?)? *--[\w-]+)", run(*command, "--help").stdout, re.MULTILINE)
    return {name.strip() for names in listed for name in names.split(",")}


def json_lines(text):
    return [json.loads(line) for line in text.split("\n")[:-1]]


def csv_rows(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


def entries(*arguments, **options):
    return json_lines(run("entries", *arguments, **options).stdout)


def report(log, *arguments):
    return json.loads(run("report", "--format", "json", *arguments, "-", input=log).stdout)


def shapes(log, *arguments):
    return {shape["query"]: shape for shape in report(log, *arguments)["shapes"]}


def message(text, severity="LOG", at="10:00:00.000 UTC", pid=7, who="ann@shop"):
    return f"2026-03-01 {at} [{pid}] {who} {severity}:  " + text.replace("\n", "\n\t") + "\n"


def call(query, ms=1, **prefix):
    return message(f"statement: {query}" if ms is None else f"duration: {ms:.3f} ms  statement: {query}", **prefix)


def failure(query, error="division by zero", **prefix):
    return message(error, "ERROR", **prefix) + message(query, "STATEMENT", **prefix)
