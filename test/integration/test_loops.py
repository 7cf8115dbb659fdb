"""rk_shape_loops, with real ORMs. make test-versions runs this on every version."""
import pytest

from devtools.cluster import throwaway_cluster
from pages import LIBRARY, ORMS, pgbouncer, serve_pages
from server_logs import run_alone, wait_for

BOOKS, AUTHOR = "SELECT author_id FROM books LIMIT 30", "SELECT name FROM authors WHERE id = 1"


@pytest.fixture(scope="module")
def server():
    with throwaway_cluster({"shared_preload_libraries": "rk_fingerprint"}) as running:
        run_alone(running, LIBRARY)
        yield running


def loops(shapes, columns="loops, calls"):
    """Once the other sessions are gone, since that ends their loops."""
    wait_for(lambda: shapes.session.value("SELECT count(*) FROM pg_stat_activity WHERE datname IS NOT NULL"
                                          " AND backend_type = 'client backend'") == 1)
    return shapes.session.rows(f"SELECT {columns} FROM rk_shape_loops()")


@pytest.mark.parametrize("orm", ORMS)
def test_a_lazy_relation_is_found_with_its_parent_and_an_eager_one_is_not(server, shapes, orm):
    serve_pages(server.environment(), orm, "eager", 4)
    assert loops(shapes) == []
    serve_pages(server.environment(), orm, "lazy", 4)
    columns = "query ~ 'from authors', parent_query ~ 'from books', loops, calls, max_calls, application"
    assert loops(shapes, columns) == [(True, True, 4, 20 + 21 + 22 + 23, 23, orm)]


def test_the_loop_of_a_session_that_goes_quiet_is_ended(app, shapes):
    app.rows(f"{BOOKS};" + f"{AUTHOR};" * 30)
    wait_for(lambda: shapes.of(AUTHOR, "loops, calls", "rk_shape_loops") == [(1, 30)])


def test_a_benchmark_on_pooled_connections_is_no_loop(server, shapes):
    script = f"\\set n random(1, 20)\n\\if :n = 1\n{BOOKS};\n\\else\n{AUTHOR};\n\\endif\n"
    server.pgbench("--client=2", "--transactions=1500", "--random-seed=1", script=script)
    with pgbouncer(server, 1) as environment:
        serve_pages(environment, "django", "eager", 30)
    assert shapes.of(AUTHOR, "calls > 2500") == [(True,)] and loops(shapes) == []


def test_the_list_is_bounded_and_its_sums_are_exact(app, shapes):
    for number in range(100):
        app.rows(f"SELECT 1{', pi()' * number} FROM books LIMIT 12;" + f"{AUTHOR};" * 12
                 + "".join(f"SELECT 1{', now()' * other};" for other in range(16)))
    app.connection.close()
    [(rows, *sums)] = loops(shapes, "count(*), sum(loops), sum(calls)")
    assert rows < 30 and sums == [100, 1200]
