"""Makes statements whose structure varies from one to the next, so that no branch predictor learns them."""
import random
from collections.abc import Callable

from devtools.workload import COLUMNS, TABLES, traffic, value

AGGREGATES = ("sum", "avg", "min", "max", "count")
COMPARISONS = ("=", "=", "=", "<", ">", "<=", ">=", "<>")
JOINS = ("JOIN", "JOIN", "INNER JOIN", "LEFT JOIN", "LEFT OUTER JOIN")
TYPES = ("int", "bigint", "text", "date", "numeric(12, 2)")


def one_of(r: random.Random, *makers: Callable[[], str]) -> str:
    return r.choice(makers)()


def several(r: random.Random, fewest: int, most: int, separator: str, make: Callable[[], str]) -> str:
    return separator.join(make() for _ in range(r.randint(fewest, most)))


def short_statement(r: random.Random) -> str:
    table, columns = r.choice(TABLES), r.sample(COLUMNS, r.randint(1, 5))
    where = several(r, 1, 3, " AND ", lambda: f"{r.choice(COLUMNS)} {r.choice(COMPARISONS)} {value(r)}")
    return one_of(
        r,
        lambda: f"SELECT {', '.join(columns)} FROM {table} WHERE {where}",
        lambda: f"SELECT * FROM {table} WHERE {where} ORDER BY {columns[0]} LIMIT {r.randint(1, 99)}",
        lambda: f"SELECT count(*) FROM {table} WHERE {where}",
        lambda: f"UPDATE {table} SET {columns[0]} = {value(r)} WHERE {where}",
        lambda: f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({', '.join(value(r) for _ in columns)})",
        lambda: f"DELETE FROM {table} WHERE {where}")


def analytic_select(r: random.Random) -> str:
    aliases = r.sample("abcdefghjkmnprst", r.randint(2, 4))

    def column() -> str:
        return f"{r.choice(aliases)}.{r.choice(COLUMNS)}"

    def condition() -> str:
        return one_of(
            r,
            lambda: f"{column()} {r.choice(COMPARISONS)} {value(r)}",
            lambda: f"{column()} {r.choice(COMPARISONS)} {column()}",
            lambda: f"{column()} BETWEEN {value(r)} AND {value(r)}",
            lambda: f"{column()} IN ({several(r, 2, 5, ', ', lambda: value(r))})",
            lambda: f"{column()} IS {r.choice(['', 'NOT '])}NULL",
            lambda: f"{column()} > now() - interval '{r.randint(1, 90)} days'")

    def measure() -> str:
        return one_of(
            r,
            lambda: f"{r.choice(AGGREGATES)}({column()})",
            lambda: f"sum({column()} * (1 - {column()}))",
            lambda: f"sum(CASE WHEN {condition()} THEN {column()} ELSE 0 END)",
            lambda: f"count(*) FILTER (WHERE {condition()})",
            lambda: f"round(avg({column()})::{r.choice(TYPES)}, 2)",
            lambda: f"coalesce(max({column()}), {value(r)})",
            lambda: f"rank() OVER (PARTITION BY {column()} ORDER BY {column()} DESC)") + f" AS {r.choice(COLUMNS)}"

    key = one_of(r, column, lambda: f"date_trunc('month', {column()})", lambda: f"extract(year FROM {column()})")
    joins = "".join(f"\n  {r.choice(JOINS)} {r.choice(TABLES)} {alias} ON {alias}.id = {column()}"
                    for alias in aliases[1:])
    measures, conditions = several(r, 2, 5, ",\n       ", measure), several(r, 1, 4, "\n   AND ", condition)
    return (f"SELECT {key},\n       {measures}\n  FROM {r.choice(TABLES)} {aliases[0]}{joins}\n"
            f" WHERE {conditions}\n GROUP BY {r.choice(['1', key])}")


def analytic_query(r: random.Random) -> str:
    return (f"WITH recent AS (\n{analytic_select(r)}\n)\n{analytic_select(r)}\n"
            f" ORDER BY {r.choice(['2', r.choice(COLUMNS)])} DESC\n LIMIT {r.randint(1, 500)}")


def query_sets() -> dict[str, list[str]]:
    r = random.Random(1)
    return {"application": [query for _, query in traffic(20_000, 1)],
            "short": [short_statement(r) for _ in range(40_000)],
            "analytic": [analytic_query(r) for _ in range(4_000)]}
