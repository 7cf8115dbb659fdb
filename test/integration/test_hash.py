import random
import re

from devtools.build import ROOT


def hash_by_the_docs(data):
    definitions = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/reference/formats.md").read_text(), re.DOTALL)[1], definitions)
    return definitions["rk_hash"](data)


def test_hash_equals_its_definition(db):
    generator = random.Random(1)
    for size in (0, 1, 7, 8, 56, 448, 449, 5000):
        data = generator.randbytes(size)
        assert db.value("SELECT rk_hash(%s)", (data,)) == hash_by_the_docs(data)
