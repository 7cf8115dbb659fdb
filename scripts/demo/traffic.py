"""Sends pgbench's statements and a small shop's through the server, which logs them."""
import random
from collections.abc import Iterator
from contextlib import closing

from devtools.cluster import Cluster

DATABASE = "shop"
TENANTS = ["north", "south", "east", "west"]
CUSTOMERS = 20_000
PRODUCTS = 500
REQUESTS = 1500

SCHEMA = """
CREATE SCHEMA {tenant};
CREATE TABLE {tenant}.customers AS
  SELECT id, format('customer%s@example.com', id) AS email, now() AS seen_at FROM generate_series(1, {customers}) id;
CREATE INDEX ON {tenant}.customers (email);
CREATE TABLE {tenant}.products AS SELECT id, id % 90 + 9.99 AS price FROM generate_series(1, {products}) id;
CREATE TABLE {tenant}.order_items (customer_id integer, product_id integer, quantity integer);
ANALYZE {tenant}.customers, {tenant}.products"""


def email(customer: int) -> str:
    return f"customer{customer}@example.com"


WATCH_LIST = [email(customer) for customer in range(20, CUSTOMERS + 1, 20)]


def request(generator: random.Random) -> Iterator[str]:
    """One visit, written as an ORM would: with lists of any length, generated names and comments."""
    tenant = generator.choice(TENANTS)
    customer = generator.randint(1, CUSTOMERS)
    products = generator.sample(range(1, PRODUCTS + 1), generator.randint(2, 12))
    tags = f"/*controller='shop',request='{generator.getrandbits(32):08x}'*/"
    yield generator.choice([
        f"""SELECT "id" FROM {tenant}."customers" WHERE "email" = '{email(customer)}' LIMIT 1 {tags}""",
        f"select id from {tenant}.customers where email='{email(customer)}' limit 1;"])
    yield f"SELECT id, price FROM {tenant}.products WHERE id IN ({', '.join(map(str, products))}) {tags}"
    if generator.random() < 0.4:
        savepoint = f"sp_{generator.getrandbits(12):x}"
        items = ", ".join(f"({customer}, {product}, {generator.randint(1, 3)})" for product in products)
        yield from ["BEGIN", f"SAVEPOINT {savepoint}", f"INSERT INTO {tenant}.order_items VALUES {items}",
                    f"UPDATE {tenant}.customers SET seen_at = now() WHERE email = '{email(customer)}'",
                    f"RELEASE SAVEPOINT {savepoint}", "COMMIT"]
    if generator.random() < 0.05:
        yield (f"SELECT p.id, sum(i.quantity * p.price)\n  FROM {tenant}.order_items i\n"
               f"  JOIN {tenant}.products p ON p.id = i.product_id\n"
               f" GROUP BY 1 ORDER BY 2 DESC LIMIT {generator.randint(3, 20)}")


def run(cluster: Cluster) -> None:
    cluster.create_database(DATABASE)
    cluster.pgbench("--initialize", database=DATABASE)
    with closing(cluster.connect(DATABASE)) as connection, connection.cursor() as cursor:
        for tenant in TENANTS:
            cursor.execute(SCHEMA.format(tenant=tenant, customers=CUSTOMERS, products=PRODUCTS))
        cursor.execute(f"ALTER DATABASE {DATABASE} SET log_min_duration_statement = 0")
    for protocol in ("simple", "extended"):
        cluster.pgbench("--no-vacuum", "--client=2", "--transactions=250", f"--protocol={protocol}", database=DATABASE)
    generator = random.Random(1)
    with closing(cluster.connect(DATABASE)) as connection, connection.cursor() as cursor:
        for _ in range(REQUESTS):
            for statement in request(generator):
                cursor.execute(statement)
