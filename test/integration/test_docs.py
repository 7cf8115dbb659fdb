"""Runs the SQL of the README and of every page, each in a fresh database.

A page's ```sql blocks run in order in one psql. A ```text block right after one is its exact output.
A page that needs more than a database says so with <!-- run by: test_file.py -->, and that file runs it.
"""
import re

import pytest

from devtools.build import ROOT
from docs_pages import run_page

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", [page for page in PAGES if "```sql" in page.read_text()], ids=lambda page: page.name)
def test_examples(page, new_database):
    if owner := re.search(r"<!-- run by: (\S+) -->", page.read_text()):
        assert page.name in (ROOT / "test/integration" / owner[1]).read_text()
    else:
        run_page(page, new_database(locale="C.UTF-8", extension="CREATE EXTENSION rk_" not in page.read_text()))
