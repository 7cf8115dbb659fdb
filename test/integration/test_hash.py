import random


def hash_by_the_docs(data):
    p, b = 2**61 - 1, 1425089352415399822
    digits = [int.from_bytes(data[i:i + 7], "little") for i in range(0, len(data), 7)]
    return (len(data) * b + sum(d * pow(b, i + 2, p) for i, d in enumerate(digits))) % p


def test_hash_equals_its_definition(db):
    generator = random.Random(1)
    for size in (0, 1, 7, 8, 56, 448, 449, 5000):
        data = generator.randbytes(size)
        assert db.value("SELECT rk_hash(%s)", (data,)) == hash_by_the_docs(data)
