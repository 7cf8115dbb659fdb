"""Near-duplicate search beside pg_trgm and a scan, winnowing, chunking, and growth with size."""
import itertools
import random
import re
import string
from collections.abc import Iterator
from pathlib import Path

from psycopg2.extensions import cursor as Cursor

from bench.measure import core_medians, serial_cursor, sql_medians
from bench.results import Comparison, Figure, Growth, Result
from devtools.build import ROOT
from devtools.cluster import Cluster

DOCUMENTS = 100_000
WORDS_PER_DOCUMENT = (40, 120)
VOCABULARY = 50_000
EDITED_SHARE = 0.1
COPIES = 1000
TIMED_COPIES = 5
SMALL_BYTES = 1_000_000

BESIDE_TRIGRAMS = "Beside pg_trgm"

SAMPLES = 20
LARGE_SAMPLE_BYTES = 350_000
MAX_HEADERS = 4000
THRESHOLDS = (0.8, 0.5, 0.1)

# A query on the columns of a table of inputs, and how many times as long ten times the input may take.
GROWTH = {
    "rk_winnow": ("cardinality(rk_winnow(a))", 12),
    "rk_winnow, loose": ("cardinality(rk_winnow(a, loose => true))", 12),
    "rk_similarity": ("rk_similarity(a, b)", 12),
    "rk_shared_passages": ("(SELECT count(*) FROM rk_shared_passages(a, b, 50))", 12),
    "rk_repeats": ("(SELECT count(*) FROM rk_repeats(a, 50))", 12),
    "rk_longest_repeat": ("length(rk_longest_repeat(a))", 15),
    "rk_chunks": ("(SELECT count(*) FROM rk_chunks(data))", 12)}


class Author:
    """Writes in a made-up language with English letter frequencies, whose words follow Zipf's law."""

    def __init__(self) -> None:
        self.random = random.Random(1)
        letter_weights = [82, 15, 28, 43, 127, 22, 20, 61, 70, 2, 8, 40, 24, 67, 75, 19, 1, 60, 63, 91, 28, 10, 24, 2,
                          20, 1]
        # As in a real language, the most frequent words are the shortest.
        self.vocabulary = [
            "".join(self.random.choices(string.ascii_lowercase, letter_weights,
                                        k=self.random.randint(2, min(11, 2 + rank.bit_length()))))
            for rank in range(VOCABULARY)]
        self.weights = list(itertools.accumulate(1 / rank for rank in range(1, VOCABULARY + 1)))

    def words(self, count: int) -> list[str]:
        return self.random.choices(self.vocabulary, cum_weights=self.weights, k=count)

    def document(self) -> str:
        return " ".join(self.words(self.random.randint(*WORDS_PER_DOCUMENT)))

    def edited(self, text: str) -> str:
        words = text.split()
        for place in self.random.sample(range(len(words)), round(EDITED_SHARE * len(words))):
            [words[place]] = self.words(1)
        return " ".join(words)


def recipe(marker: str) -> str:
    """The manual's block of SQL that holds `marker`, so that the figures are those of what users copy."""
    blocks = re.findall(r"```sql\n(.*?)```", (ROOT / "docs/similarity.md").read_text(), re.DOTALL)
    [block] = [block for block in blocks if marker in block]
    return str(block)


def load_documents(cursor: Cursor, bodies: list[str]) -> None:
    """The ids count from 0."""
    cursor.execute("SET maintenance_work_mem = '1GB'; SET work_mem = '256MB';" + recipe("CREATE TABLE documents"))
    cursor.execute("INSERT INTO documents (id, body) SELECT n - 1, body FROM unnest(%s) WITH ORDINALITY AS d (body, n)",
                   (bodies,))
    cursor.execute(recipe("CREATE FUNCTION near_duplicates") + "RESET work_mem")


def near_duplicates(cursor: Cursor, author: Author) -> Iterator[Result]:
    bodies = [author.document() for _ in range(DOCUMENTS)]
    originals = author.random.sample(range(DOCUMENTS), COPIES)
    load_documents(cursor, bodies)
    cursor.execute("CREATE TABLE copies AS SELECT * FROM unnest(%s, %s) WITH ORDINALITY AS c (original, copy, n)",
                   (originals, [author.edited(bodies[original]) for original in originals]))
    cursor.execute("CREATE TABLE plain AS SELECT id, body FROM documents;"
                   "CREATE INDEX plain_trigrams ON plain USING gin (body gin_trgm_ops)")
    cursor.execute("VACUUM ANALYZE")

    cursor.execute("SELECT count(*) FROM copies WHERE original = (SELECT id FROM near_duplicates(copy) LIMIT 1)")
    [(found,)] = cursor.fetchall()
    yield Figure("Recall and chunking", f"Edited copies not found among {DOCUMENTS:,} documents", f"of {COPIES:,}",
                 COPIES - found, COPIES / 100)

    timed = f"FROM (SELECT * FROM copies WHERE n <= {TIMED_COPIES}) AS c"
    searches = {"ours": f"SELECT n, id {timed}, near_duplicates(copy) ORDER BY n",
                "theirs": f"SELECT n, id {timed} JOIN plain ON body % copy ORDER BY n"}
    cursor.execute("SET enable_seqscan = off; EXPLAIN " + searches["theirs"])
    if "plain_trigrams" not in str(cursor.fetchall()):
        raise RuntimeError("pg_trgm's index is not used")
    for name, search in searches.items():
        cursor.execute(search)
        if not set(enumerate(originals[:TIMED_COPIES], 1)) <= set(cursor.fetchall()):
            raise RuntimeError(f"{name}: a timed search misses its original")
    seconds = sql_medians(cursor, searches, repetitions=3)
    cursor.execute("RESET enable_seqscan")
    yield Comparison(BESIDE_TRIGRAMS, "Indexed search", "pg_trgm `%`", "ms a search",
                     seconds["ours"] * 1e3 / TIMED_COPIES, seconds["theirs"] * 1e3 / TIMED_COPIES, 10)


def beside_a_scan(cursor: Cursor, corpus: str, files: list[Path]) -> Iterator[Result]:
    """Searches files that others wrote for some of them. The scan, too, reads stored fingerprints."""
    if len(files) < SAMPLES:
        raise RuntimeError(f"this machine has too few {corpus}")
    bodies = [file.read_text(errors="replace").replace("\0", "") for file in files]
    load_documents(cursor, bodies)
    cursor.execute("VACUUM ANALYZE")
    large = min(range(len(bodies)), key=lambda index: abs(len(bodies[index]) - LARGE_SAMPLE_BYTES))
    samples = {f"{SAMPLES} random samples": random.Random(1).sample(range(len(bodies)), SAMPLES),
               f"a sample of {len(bodies[large]) // 1000} kB": [large]}
    for (kind, ids), threshold in itertools.product(samples.items(), THRESHOLDS):
        chosen = f"FROM documents AS sample WHERE id = ANY (ARRAY{ids})"
        searches = {
            "ours": f"""SELECT s.id, found.* FROM (SELECT id, body {chosen}) AS s,
                               near_duplicates(body, {threshold}) AS found ORDER BY 1, 2""",
            "scan": f"""WITH s AS MATERIALIZED (SELECT id, rk_winnow(body, loose => true) AS prints {chosen})
                        SELECT s.id, d.id, score FROM s, documents AS d, rk_similarity(d.prints, s.prints) AS score
                        WHERE score >= {threshold} ORDER BY 1, 2"""}
        answers = []
        for search in searches.values():
            cursor.execute(search)
            answers.append(cursor.fetchall())
        if answers[0] != answers[1]:
            raise RuntimeError(f"{corpus}: the recipe and the scan differ")
        seconds = sql_medians(cursor, searches, repetitions=3)
        count = len(ids)
        yield Comparison("Near duplicates with boilerplate",
                         f"{len(bodies):,} {corpus}, {kind} | score {threshold} or more",
                         "a scan", "ms a search", seconds["ours"] * 1e3 / count, seconds["scan"] * 1e3 / count, 5)


def with_boilerplate(cluster: Cluster) -> Iterator[Result]:
    licences = sorted(Path("/usr/share/doc").glob("*/copyright"))
    headers = sorted(file for file in Path("/usr/include").rglob("*.h") if file.is_file())
    headers = random.Random(1).sample(headers, min(MAX_HEADERS, len(headers)))
    yield from beside_a_scan(serial_cursor(cluster, "licences"), "copyright files", licences)
    yield from beside_a_scan(serial_cursor(cluster, "headers"), "C headers", headers)


def winnowing(cursor: Cursor) -> Iterator[Result]:
    cursor.execute("CREATE TABLE sample AS SELECT body FROM plain WHERE id < 10000;"
                   "SELECT sum(length(body)) FROM sample")
    [(size,)] = cursor.fetchall()
    calls = {"show_trgm": "show_trgm(body)", "Exact": "rk_winnow(body)", "Loose": "rk_winnow(body, loose => true)"}
    scans = {name: f"SELECT sum(cardinality({call})) FROM sample" for name, call in calls.items()}
    seconds = sql_medians(cursor, scans, repetitions=5)
    for case in ("Exact", "Loose"):
        yield Comparison(BESIDE_TRIGRAMS, f"rk_winnow, {case.lower()}", "pg_trgm `show_trgm`", "ns a byte",
                         seconds[case] * 1e9 / size, seconds["show_trgm"] * 1e9 / size, 5)


def chunking() -> Iterator[Result]:
    result = core_medians("similarity_bench")["chunks"]
    yield Figure("Recall and chunking", "Cutting random bytes into chunks of 8 KB", "ns a byte",
                 result.nanoseconds / result.counters["bytes"])


def growth(cursor: Cursor, author: Author) -> Iterator[Result]:
    """Ten different small inputs stand against one large one, so that neither side finds its input in the cache."""
    large = 10 * SMALL_BYTES
    prose = " ".join(author.words(large // 4))[:large]
    dna = "".join(author.random.choices("ACGT", k=large))
    texts = {"prose": (prose, author.edited(prose)),
             "DNA": (dna, "".join(dna[at:at + 999] + "N" for at in range(0, large, 1000))),
             "one letter": ("a" * large, "a" * large)}
    cursor.execute("CREATE TABLE inputs (kind text, bytes integer, a text, b text, data bytea);"
                   "ALTER TABLE inputs ALTER a SET STORAGE EXTERNAL, ALTER b SET STORAGE EXTERNAL,"
                   " ALTER data SET STORAGE EXTERNAL")
    for (kind, (a, b)), size in itertools.product(texts.items(), (SMALL_BYTES, large)):
        for at in range(0, large, size):
            cursor.execute("INSERT INTO inputs SELECT %s, %s, a, %s, a::bytea FROM (SELECT %s::text) AS input (a)",
                           (kind, size, b[at:at + size], a[at:at + size]))
    for (name, (call, allowed)), kind in itertools.product(GROWTH.items(), texts):
        seconds = sql_medians(cursor, {str(size): f"SELECT {call} FROM inputs WHERE kind = '{kind}' AND bytes = {size}"
                                       for size in (SMALL_BYTES, large)}, repetitions=5)
        yield Growth("Similarity's time from 1 MB to 10 MB", f"{name} | {kind}", "ms",
                     seconds[str(SMALL_BYTES)] * 1e3 / 10, seconds[str(large)] * 1e3, allowed)


def run(cluster: Cluster) -> Iterator[Result]:
    cursor = serial_cursor(cluster, "similarity")
    cursor.execute("CREATE EXTENSION pg_trgm")
    yield from near_duplicates(cursor, Author())
    yield from with_boilerplate(cluster)
    yield from winnowing(cursor)
    yield from chunking()
    yield from growth(cursor, Author())
