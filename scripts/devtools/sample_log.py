"""A stderr log of generated traffic, of any length."""
import datetime
import math
import random
from collections.abc import Iterator

from devtools.workload import traffic

PREFIX = "%m [%p] %q%u@%d "
START = datetime.datetime(2026, 3, 2)
SESSIONS = 50


def logged_calls(calls: int, seed: int = 1, hours: float = 24) -> Iterator[str]:
    """The lines of each call. One in four uses the extended protocol, and so has three entries."""
    generator = random.Random(seed)
    for number, (shape, query) in enumerate(traffic(calls, seed)):
        time = START + datetime.timedelta(hours=hours * number / calls)
        session = generator.randrange(SESSIONS)
        start = f"{time.isoformat(' ', 'milliseconds')} UTC [{41000 + session}] app{session % 3}@shop LOG:  duration: "
        text = query.replace("\n", "\n\t")
        ms = generator.lognormvariate(2 * math.sin(shape), 1)
        if number % 4:
            yield f"{start}{ms:.3f} ms  statement: {text}\n"
        else:
            yield (f"{start}0.080 ms  parse <unnamed>: {text}\n{start}0.120 ms  bind <unnamed>: {text}\n"
                   f"{start}{ms:.3f} ms  execute <unnamed>: {text}\n")
