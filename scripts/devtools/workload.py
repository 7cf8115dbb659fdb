"""Application-style SQL traffic whose true grouping is known.

Rows of one shape differ only in what the default rules ignore: values, list
lengths, placeholder style, comments, letter case, spacing and generated names.
"""
import random
import uuid
from collections.abc import Callable, Iterator

TABLES = ("accounts orders order_items invoices payments shipments products reviews "
          "coupons audit_events api_tokens teams memberships projects tickets uploads").split()
COLUMNS = ("owner_id status kind region total_cents currency email title slug priority "
           "created_at updated_at deleted_at external_ref position locale").split()
WORDS = "amber birch cedar delta ember fjord o''clock grove 50% naïve a--b 東京 x/*y".split()
SHAPES = 600

Writer = Callable[[random.Random], str]


def value(r: random.Random) -> str:
    kind = r.randrange(20)
    if kind < 8:
        return str(r.randrange(10 ** r.randint(1, 8)))
    if kind < 13:
        return "'" + " ".join(r.choices(WORDS, k=r.randint(1, 3))) + "'"
    if kind < 15:
        return f"'{uuid.UUID(int=r.getrandbits(128))}'"
    if kind < 17:
        return f"${r.randint(1, 9)}"
    return r.choice([f"-{r.randrange(999)}", f"{r.random() * 999:.2f}", "TRUE", "NULL",
                     f"'2025-0{r.randint(1, 9)}-1{r.randrange(9)} 10:00:00'"])


def values(r: random.Random, count: int) -> str:
    return ", ".join(value(r) for _ in range(count))


def make_shape(number: int) -> Writer:
    """The shape's number picks its form, table and first column, so no two shapes coincide."""
    layout = random.Random(number)
    form, rest = number % 8, number // 8
    table = TABLES[rest % len(TABLES)]
    key = COLUMNS[rest // len(TABLES)]
    cols = layout.sample([c for c in COLUMNS if c != key], layout.randint(2, 9))
    quoted = ", ".join(f'"{table}"."{c}"' for c in cols)
    forms: list[Writer] = [
        lambda r: f'SELECT {quoted} FROM "{table}" WHERE "{table}"."{key}" = {value(r)} LIMIT {r.randint(1, 50)}',
        lambda r: f'SELECT "{table}".* FROM "{table}" WHERE "{table}"."{key}" IN ({values(r, r.randint(1, 25))})',
        lambda r: f"INSERT INTO {table} ({key}, {', '.join(cols)}) VALUES "
        + ", ".join(f"({values(r, len(cols) + 1)})" for _ in range(r.choice([1, 1, 1, 2, 6])))
        + " RETURNING id",
        lambda r: f"UPDATE {table} SET " + ", ".join(f"{c} = {value(r)}" for c in cols) + f" WHERE {key} = {value(r)}",
        lambda r: f"DELETE FROM {table} WHERE {key} = ANY(ARRAY[{values(r, r.randint(1, 8))}]) AND {cols[0]} IS NULL",
        lambda r: f"SELECT t.{key}, count(*), sum(t.{cols[0]})\n  FROM {table} t\n"
        "  LEFT JOIN users u ON u.id = t.user_id\n"
        f" WHERE t.{cols[1]} BETWEEN {value(r)} AND {value(r)}\n GROUP BY 1\n ORDER BY 2 DESC",
        lambda r: f"select {', '.join(cols)} from {table} where {key} > {value(r)} order by {key} "
        f"limit {r.randint(1, 99)} offset {r.randrange(9999)}",
        lambda r: f"DECLARE cur_{r.getrandbits(32):x} CURSOR FOR SELECT {key} FROM {table} "
        f"WHERE {cols[0]} <> {value(r)}",
    ]
    return forms[form]


def traffic(rows: int, seed: int) -> Iterator[tuple[int, str]]:
    """Yields each statement with the number of its shape."""
    r = random.Random(seed)
    writers = [make_shape(n) for n in range(SHAPES)]
    for _ in range(rows):
        shape = int(SHAPES * r.random() ** 2)
        query = writers[shape](r)
        dress = r.randrange(10)
        if dress < 2:
            query += f" /*controller='{r.choice(TABLES)}',traceparent='00-{r.getrandbits(128):032x}-01'*/"
        elif dress == 2:
            query = query.replace("SELECT", "select").replace(" FROM ", "\n\tfrom ") + ";"
        yield shape, query
