"""A sweep of the user's own function, and its checkpoint."""

import multiprocessing
import os
import signal
import sqlite3
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from types import ModuleType

import numpy as np
import pandas
import pytest

from shorlib.studies import load_table, save_table, sweep

CASES = [{"x": x} for x in range(6)]


def notebook(source):
    """The function f, as a notebook's cell defines it: with no file, and no name to import."""
    exec(source, names := {"__name__": "__main__"})
    return names["f"]


draw = notebook("f = lambda x, rng: {'y': x + rng.random()}")
# This ignores its seed, so a row that comes out the same was not computed again.
fresh = notebook("import random\nf = lambda x, rng: {'y': random.random()}")


def test_a_saved_seed_gives_its_row_again(tmp_path):
    save_table(sweep(draw, CASES), tmp_path / "t.csv")
    for x, seed, y in load_table(tmp_path / "t.csv").tolist():
        assert draw(x, np.random.default_rng(seed)) == {"y": y}
        assert f"{seed:.11g}" == str(seed)  # as a spreadsheet saves it


def test_a_seed_depends_on_its_own_case_alone():
    table = sweep(draw, CASES, rng=1)
    assert sweep(draw, [{"x": np.int8(4)}, {"x": 2.0}], rng=1).tolist() == table[[4, 2]].tolist()
    assert not {*table.seed} & {*sweep(draw, CASES, rng=2).seed}
    twice = sweep(draw, CASES * 2, rng=1)
    assert twice[:6].tolist() == table.tolist() and len({*twice.seed}) == 12


def test_cases_from_pandas_and_results_of_any_real_kind():
    frame = pandas.DataFrame({"N": [21, 15], "p": [0.5, 0.25]})
    table = sweep(lambda N, p, rng: {"odd": np.True_, f"of{N}": np.float32(p)}, frame)
    assert table.dtype.names == ("N", "p", "seed", "odd", "of21", "of15")
    assert table.odd.dtype.kind == "i" and table.of21[0] == 0.5 and np.isnan(table.of21[1])


def test_a_notebooks_function_runs_on_any_executor(tmp_path):
    expected = sweep(draw, CASES, rng=0).tolist()
    for pool in (
        ThreadPoolExecutor(2),
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")),
    ):
        with pool:
            file = tmp_path / type(pool).__name__
            assert sweep(draw, CASES, rng=0, executor=pool, checkpoint=file).tolist() == expected


def test_dask_gives_the_same_rows_on_one_core_each(tmp_path, monkeypatch, peer):
    distributed = peer("distributed")
    monkeypatch.setenv("NUMBA_NUM_THREADS", "8")
    count = notebook(
        "from shorlib._running.threads import threads\nf = lambda rng: {'n': threads()}"
    )
    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        table = sweep(draw, CASES, rng=0, executor=client, checkpoint=tmp_path / "c")
        assert table.tolist() == sweep(draw, CASES, rng=0).tolist()
        assert client.submit(count, None).result() == {"n": 8}
        for executor in (client, client.get_executor()):
            assert sweep(count, [{}] * 3, executor=executor).n.tolist() == [1, 1, 1]


SCRIPT = """
import dataclasses, functools, os, sys, threading
import numba, numpy as np
from shorlib import sre, studies

WEIGHTS, NAMES, LOCK = np.arange(3.0), {"a", "b", "c", "d"}, threading.Lock()
never_called = numba.njit(lambda x: x)

@dataclasses.dataclass
class Model:
    scale: float

@functools.cache
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

def f(x, rng, model, unused=(sre, never_called)):
    if str(x) == os.environ["DIE_AT"]:
        os.kill(os.getpid(), 9)
    with LOCK:
        print(x, end="", flush=True)
    return {"y": model.scale * rng.random() + fibonacci(x) + WEIGHTS.sum() * ("a" in NAMES)}

g, cases = functools.partial(f, model=Model(2)), [{"x": x} for x in range(6)]
table = studies.sweep(g, cases, rng=7, checkpoint="rows.sqlite")
print(" ", end="")
assert table.tolist() == studies.sweep(g, cases, rng=7).tolist()
"""


def test_killed_it_resumes_to_the_same_numbers(tmp_path):
    def run(die_at, source):
        (tmp_path / f"{die_at}.py").write_text(source)
        given = os.environ | {"DIE_AT": die_at, "PYTHONHASHSEED": die_at}
        command = [sys.executable, f"{die_at}.py"]
        done = subprocess.run(command, cwd=tmp_path, env=given, stdout=subprocess.PIPE, text=True)
        return done.returncode, done.stdout

    assert run("4", SCRIPT) == (-signal.SIGKILL, "0123")
    assert run("9", "# A comment moves every line.\n" + SCRIPT) == (0, "45 012345")


def test_only_the_same_case_and_seed_are_reused(tmp_path):
    def rows(cases, rng):
        return sweep(fresh, cases, rng=rng, checkpoint=tmp_path / "c").y.tolist()

    first, generator = rows(CASES, 0), np.random.default_rng(0)
    assert rows([{"x": 9}, *CASES[::-1]], 0)[1:] == first[::-1]
    assert rows(CASES, generator) == first
    unseeded = rows(CASES, None)
    assert rows(CASES, None) == unseeded
    others = rows(CASES, 1) + rows(CASES, generator) + rows([{"x": 1.0}], 0) + unseeded
    assert len({*first, *others}) == 6 + 19


# In each, K is edited from 1 to 2.
EDITS = {
    "constant": "g = lambda: K",
    "default": "def g(k=K): return k",
    "keyword": "def g(*, k=K): return k",
    "global": "k = K\ng = lambda: [k for _ in 'a'][0]",
    "helper": "h = lambda: K\ng = lambda: h()",
    "closure": "g = (lambda k: lambda: k)(K)",
    "partial": "g = functools.update_wrapper(functools.partial(abs, K), abs)",
    "cached": "g = functools.cache(lambda: K)",
    "compiled": "import numba\nh = numba.njit(lambda: K)\ng = lambda: h.py_func()",
    "array": "k = np.zeros(5000); k[2500] = K\ng = lambda: k.sum()",
    "ufunc": "h = [0, np.log, np.log2][K]\ng = lambda: 1 + (h(2) == 1)",
    "table of functions": "h = {'a': [lambda: K]}\ng = lambda: h['a'][0]()",
    "deque": "k = collections.deque([K])\ng = lambda: k[0]",
    "defaultdict": "k = collections.defaultdict(int, a=K)\ng = lambda: k['a']",
    "attribute": "g = lambda: g.k\ng.k = K",
    "instance": "class A:\n def __call__(s): return s.k\ng = A(); g.k = K",
    "inherited": "class A:\n def m(s): return K\nclass B(A): pass\ng = B().m",
    "property": "class A:\n k = property(lambda s: K)\ng = lambda: A().k",
    "static": "class A:\n m = staticmethod(lambda: K)\ng = lambda: A.m()",
    "module": "import own\nown.h = lambda: K\ng = lambda: own.h()",
    "inner import": "__import__('own').k = K\ndef g():\n from own import k\n return k",
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_is_seen_and_a_cell_run_again_is_none(edit, tmp_path, monkeypatch):
    def row(k):
        monkeypatch.setitem(sys.modules, "own", ModuleType("own"))
        cell = "import collections, functools, random, numpy as np\n" + EDITS[edit].replace("K", k)
        f = notebook(cell + "\nf = lambda rng: {'k': g(), 'stamp': random.random()}")
        return sweep(f, [{}], rng=0, checkpoint=tmp_path / "c")[0]

    before, after, again = row("1"), row("2"), row("1")
    assert (before.k, after.k, again.stamp) == (1, 2, before.stamp)


def test_a_file_that_is_no_checkpoint_of_ours_is_left_alone(tmp_path):
    (tmp_path / "csv").write_text("x,y\n1,2\n")
    sweep(draw, CASES, checkpoint=tmp_path / "later")
    for name, change in (("later", "PRAGMA user_version = 2"), ("other", "CREATE TABLE t (x)")):
        with closing(sqlite3.connect(tmp_path / name)) as db:
            db.execute(change)
    for name, cause in (("csv", "not a database"), ("later", "format 2"), ("other", "format 0")):
        before = (tmp_path / name).read_bytes()
        with pytest.raises(ValueError, match=cause):
            sweep(draw, CASES, checkpoint=tmp_path / name)
        assert (tmp_path / name).read_bytes() == before


@pytest.mark.parametrize(
    ("function", "cases", "cause"),
    [
        (3, CASES, "cannot be called"),
        (draw, [], "cases is empty"),
        (draw, [1, 2], "Give a dict"),
        (draw, {"x": [1, 2]}, "Give a dict"),
        (draw, [{"x": "a"}], "x = 'a'"),
        (draw, [{"seed": 1}], "'seed', which is taken"),
        (lambda x, rng: x, CASES, "Give a dict"),
        (lambda x, rng: {"x": 1}, CASES, "'x', which is taken"),
        (lambda x, rng: {"y": [1, 2]}, CASES, "one real number"),
        (lambda x, rng: {"y": 1j}, CASES, "'x': 0.* y = 1j"),
    ],
)
def test_bad_input_is_refused_with_its_cause(function, cases, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        sweep(function, cases)
