"""Check the model answers of every set on every instance: python benchmarks/every_instance.py"""

import gc
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from course.files import Refusal
from course.sets import checking, instances, model


def check(N: int) -> tuple[int, list[str]]:
    """How many instances have this N, and the refusals among them."""
    gc.set_threshold(100_000)  # the answers make many small tuples, and few cycles
    bases, refusals = [a for a in range(N) if instances.suitable(N, a)], []
    for problems in checking.sets().values() if bases else ():
        for a in bases:
            try:
                model.model(problems).answers(instances.values("anyone", N, a))
            except Refusal as refusal:
                refusals.append(str(refusal))
    return len(bases), refusals


if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    start, total, refused = time.perf_counter(), 0, 0
    with ProcessPoolExecutor() as pool:
        moduli = range(2 ** (instances.QUBITS - 1), 2**instances.QUBITS)
        for count, refusals in pool.map(check, filter(instances.two_primes, moduli)):
            total, refused = total + count, refused + len(refusals)
            print(*refusals[:3], sep="\n", end="\n" * bool(refusals), flush=True)
    print(f"{total} instances, {refused} refusals, {time.perf_counter() - start:.0f} s")
    sys.exit(bool(refused))
