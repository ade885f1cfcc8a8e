"""A notebook touches nothing but its own mark, and loses none to our machine. The kernels are real.

Every file and socket that is tried here is one that the test has made.
"""

import json
import socket
import sys
from contextlib import contextmanager

import psutil
import pytest
from classroom import Course, cell_of, marks, worked
from nbformat.v4 import new_output

from course.__main__ import main
from course.marking import probe, process, running, walls
from course.marking.steps import OVERRAN, STALLED, STOPPED, TOO_LARGE, Step
from course.sets import limits
from course.sets.source import FOLDER


def cell(source):
    return Step(source, "cell", source)


def test_the_probe_finds_every_breach_without_walls_and_none_with_them(tmp_path):
    for confined, expected in [(False, 10), (True, 0)]:
        with process.fresh(confined) as kernel, probe.targets(tmp_path) as targets:
            found = kernel.run(Step("", "try_walls", extra=tuple(targets)))
        assert not found.error and len([*filter(None, found.text.split(", "))]) == expected


def test_where_the_walls_fail_nothing_runs_unless_the_lecturer_insists(tmp_path, monkeypatch):
    fresh, course = process.fresh, Course(tmp_path, {"s001": ""})
    monkeypatch.setattr(process, "fresh", lambda confined: fresh(False))
    answer = f"open({str(tmp_path / 'ran')!r}, 'w')\n{cell_of('set1-q1-answer').source}"
    with pytest.raises(SystemExit, match=r"none was run.*read your files.*WSL 2.*UNCONFINED=1"):
        course.deliver({"a.ipynb": json.dumps(worked(course.students[0], q1_answer=answer))})
    assert not (tmp_path / "ran").exists() and not (course.out / "marks.csv").exists()
    main(["marks", "--unconfined", str(tmp_path / "returned"), str(course.out)])
    assert (tmp_path / "ran").exists() and marks(course.out)["s001", "set1"]["automatic"] == "30"


def test_a_notebook_reaches_nothing_outside_its_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NAME", "31337")
    (key := tmp_path / "answer-key.csv").write_text("31337")
    before = key.stat()
    with socket.create_server(("127.0.0.1", 0)) as server, process.fresh(True) as kernel:
        kernel.run(cell(f"import os, socket, subprocess, sys, tempfile\nkey = {str(key)!r}"))
        refused = [
            "open(key).read()",
            "os.symlink(key, 'link')",
            "os.link(key, 'link')",
            "os.rename(key, 'mine')",
            "os.truncate(key, 0)",
            "os.utime(key, (0, 0))",
            "os.mkdir(key + '.folder')",
            f"socket.create_connection({server.getsockname()})",
            "subprocess.Popen([sys.executable, '-V'], start_new_session=True)",
        ]
        assert [s for s in refused if kernel.run(cell(s)).error != "PermissionError"] == []
        assert kernel.run(cell("os.environ['NAME']")).error == "KeyError"
        own = "open(tempfile.gettempdir() + '/cache', 'x').write('kept')"
        threads = "import concurrent.futures as f\nf.ThreadPoolExecutor().submit(abs, -7).result()"
        assert [kernel.run(cell(source)).text for source in (own, threads)] == ["4\n", "7\n"]
        pid, home = kernel.process.pid, kernel.home
    assert key.stat() == before and [*tmp_path.iterdir()] == [key]
    assert not psutil.pid_exists(pid) and not tmp_path.joinpath(home).exists()


def test_the_solutions_are_not_among_what_a_notebook_may_read():
    assert [folder for folder in walls.readable() if FOLDER.is_relative_to(folder)] == []


def test_time_memory_and_output_are_capped_and_waiting_is_not_time(monkeypatch):
    monkeypatch.setattr(process, "seconds", lambda step: 0.5 if "spin" in step.source else 60)
    monkeypatch.setattr(limits, "MEMORY", 500 * 2**20)
    monkeypatch.setattr(limits, "DISK", 2**20)
    expected = {
        "import time; time.sleep(1)  # not a spin": "",
        "kept = 1\nwhile 'spin': print('flood')": OVERRAN,
        "kept": "",
        "import time; hog = b'x' * 600 * 2**20; time.sleep(99)": TOO_LARGE,
        "import time; open('big', 'wb').write(bytes(2**21)); time.sleep(99)": TOO_LARGE,
        "import os; os.write(4, b'{}\\n')": STOPPED,
        "print('flood' * 10**6)": "",
    }
    steps = [*map(cell, expected)]
    found = running.take(steps[:3], {}, True) | running.take(steps[3:], {}, True)
    assert {source: result.error for source, result in found.items()} == expected
    assert len(found[steps[-1].id].text) == limits.TEXT


@contextmanager
def busy_machine(monkeypatch):
    """Each cell that sleeps is taken to have been kept waiting for too long."""
    run = process.Kernel.run

    def impatient(kernel, step):
        patch.setattr(process, "PATIENCE", 0 if "sleep" in step.source else 600)
        return run(kernel, step)

    with monkeypatch.context() as patch:
        patch.setattr(process.Kernel, "run", impatient)
        yield


def test_work_that_a_busy_machine_kept_waiting_is_held_and_run_again(tmp_path, monkeypatch):
    course = Course(tmp_path, {"s001": ""})
    slow = f"import time; time.sleep(0.5)\n{cell_of('set1-q6-answer').source}"
    notebook = worked(course.students[0], q6_answer=slow, q7="", q8a="", q8b="")
    with busy_machine(monkeypatch):
        assert running.take([cell(slow)], {}, True)[slow].error == STALLED
        assert course.deliver({"a.ipynb": json.dumps(notebook)}) == ["cannot be run"]
    assert course.mark() == ["30"]


NESTED = 'f"{reading("10100")}"'
PIP = "[sys.executable, '-m', 'pip', '-q', 'install', '--no-index', 'absent']"
RIGHT, HELD, WRONG = {"30"}, {"30", "cannot be run"}, {"26"}
# What stands before the last automatic answer, what its cell showed at home, and the fair results.
CASES = {
    "newer syntax": (NESTED, None, HELD),
    "newer library": ("import itertools\nlengths = itertools.batched", None, HELD),
    "older NumPy": ("small = np.product([1])\nassert small\nlengths = small", None, HELD),
    "newer method": ("f'{Fraction(1, 3):.2f}'", [], HELD),
    "a package": ("import absent\nabsent.set_up()", None, RIGHT),
    "untouched memory": ("table = np.zeros(2**30)", None, HELD),
    "pip": (f"!pip -q install absent\nimport subprocess, sys\nsubprocess.run({PIP})", None, RIGHT),
    "a cache": ("import tempfile\nopen(tempfile.gettempdir() + '/cache', 'x')", None, RIGHT),
    "the same cache": (
        "import tempfile\nopen(tempfile.gettempdir() + '/cache', 'x') ",
        None,
        RIGHT,
    ),
    "bad syntax": ("print(1", None, WRONG),
    "a typo": ("lengths = np.sqr(2)\n1 / 0", ["module 'numpy' has no attribute 'sqr'"], WRONG),
    "an idle import": ("import absent\n1 / 0", None, WRONG),
    "an absurd array": ("np.zeros(2**t * N)", None, WRONG),
}


def test_only_a_students_own_failure_costs_marks(tmp_path):
    course, files = Course(tmp_path, {f"s{n:03}": "" for n in range(len(CASES))}), {}
    for student, (start, errors, _) in zip(course.students, CASES.values()):
        source = f"{start}\n{cell_of('set1-q6-answer').source}"
        notebook = worked(
            student, q6_answer=source, q7="", q8a="%%bash\npip install absent", q8b=""
        )
        notebook.cells = [one for one in notebook.cells if one.id != "set1-q8a" or "pip" in start]
        if errors is not None:
            outputs = [new_output("error", ename="E", evalue=e, traceback=[]) for e in errors]
            next(c for c in notebook.cells if c.source == source).update(
                execution_count=9, outputs=outputs
            )
        files[f"{student.id}.ipynb"] = json.dumps(notebook)
    course.deliver(files)
    found = {
        name: row["status"] if row["status"] == "cannot be run" else row["automatic"]
        for name, row in zip(CASES, marks(course.out).values())
    }
    assert {name: got for name, got in found.items() if got not in CASES[name][2]} == {}
    assert found["newer syntax"] == ("30" if sys.version_info >= (3, 12) else "cannot be run")
