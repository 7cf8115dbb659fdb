"""What the applications in this folder share. Each runs against the server that the PG* variables name.

Every operation runs several times with other values and sizes, under the application name orm/operation/round.
"""
import random
import string

ROUNDS = 6


def word(draw):
    return "".join(draw.choices(string.ascii_lowercase + "'; ", k=draw.randint(3, 12)))


def fields(draw):
    return {"name": word(draw), "age": draw.choice([None, draw.randint(-5, 90)]), "active": draw.random() < 0.5,
            "tags": [word(draw) for _ in range(draw.choice([0, 0, 1, 4]))],
            "profile": {word(draw): [draw.random(), word(draw)] for _ in range(draw.randint(1, 4))}}


def run(orm, operations, execute):
    draw = random.Random(1)
    for operation in operations:
        for number in range(ROUNDS):
            execute(f"SET application_name = '{orm}/{operation.__name__}/{number}'")
            operation(draw, number)
    execute("RESET application_name")
