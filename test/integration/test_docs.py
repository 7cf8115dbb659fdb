"""Runs the SQL of the README and of every page, each in a fresh database, and checks their links.

A page's ```sql blocks run in order in one psql. A ```text block right after one is its exact output.
A page that needs more than a database says so with <!-- run by: test_file.py -->, and that file runs it.
"""
import re

import pytest

from devtools.build import ROOT
from docs_pages import examples, run_page

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", [page for page in PAGES if "```sql" in page.read_text()], ids=lambda page: page.name)
def test_examples(page, new_database):
    if owner := re.search(r"<!-- run by: (\S+) -->", page.read_text()):
        assert page.name in (ROOT / "test/integration" / owner[1]).read_text()
    else:
        run_page(page, new_database(locale="C.UTF-8", extension="CREATE EXTENSION rk_" not in page.read_text()))


def test_the_reference_has_every_function_with_its_arguments(db):
    reference = (ROOT / "docs/reference.md").read_text()
    for name, arguments, comment in db.rows("""
            SELECT proname, proargnames[:pronargs], obj_description(oid, 'pg_proc') FROM pg_proc
             WHERE proname LIKE 'rk\\_%'"""):
        signatures = " ".join(re.findall(rf"`{name}\b[^`]*`", reference))
        assert signatures and (comment.startswith("internal:") or all(f"{a} " in signatures for a in arguments or []))


def test_the_reference_has_every_setting(db):
    db.rows("LOAD 'rk_fingerprint'")
    documented = re.findall(r"^\| `(rk_fingerprint\.\w+)`", (ROOT / "docs/reference.md").read_text(), re.MULTILINE)
    assert set(documented) == {name for [name] in db.rows("SELECT name FROM pg_settings WHERE name ~ '^rk_'")}


def test_the_upgrade_notes_find_what_must_be_rebuilt(new_database):
    session = new_database()
    session.rows("""
        CREATE TABLE t (query text, tags jsonb GENERATED ALWAYS AS (rk_tags(query)) STORED);
        CREATE INDEX by_tables ON t (rk_tables(query));
        CREATE INDEX by_fingerprint ON t (rk_fingerprint(query));
        CREATE MATERIALIZED VIEW commands AS SELECT rk_command(query) FROM t""")
    [query] = [example.sql for example in examples(ROOT / "docs/install.md") if "pg_depend" in example.sql]
    found = sorted(re.sub(r"^(default value for|rule _RETURN on) ", "", name) for [name] in session.rows(query))
    assert found == ["column tags of table t", "index by_tables", "materialized view commands"]


def without_code_blocks(markdown):
    return re.sub(r"^```.*?^```$", "", markdown, flags=re.MULTILINE | re.DOTALL)


def anchors(markdown):
    """As GitHub makes them from headings."""
    found = []
    for heading in re.findall(r"^#+ (.*)", without_code_blocks(markdown), re.MULTILINE):
        anchor = first = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        repeats = 0
        while anchor in found:
            repeats += 1
            anchor = f"{first}-{repeats}"
        found.append(anchor)
    return found


def links(page):
    """Each as a file and an anchor, which may be empty."""
    targets = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", without_code_blocks(page.read_text()))
    return [((page.parent / name if name else page).resolve(), anchor) for name, anchor in targets]


def broken_links(page):
    return [(file.name, anchor) for file, anchor in links(page)
            if not file.exists() or (anchor and anchor not in anchors(file.read_text()))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    assert broken_links(page) == []


def test_the_check_of_links_sees_broken_ones(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# From 0.1.0: `rk_hash`\n## Twice\n## Twice\n```sh\n# comment\n```\n"
                    "[a](#from-010-rk_hash) [b](page.md#twice-1) [c](page.md) [d](#comment) [e](page.md#x) [f](no.md)")
    assert broken_links(page) == [("page.md", "comment"), ("page.md", "x"), ("no.md", "")]


def test_the_readme_links_to_every_page():
    assert {page.resolve() for page in PAGES[1:]} <= {file for file, _ in links(PAGES[0])}
