"""What a user sees of long work: progress bars, and Ctrl-C."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from _ext.sockets import socket_files
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

from shorlib import __main__ as command
from shorlib import magic_curve
from shorlib._running import progress as bars
from shorlib.studies import sweep


@pytest.fixture
def no_delay(monkeypatch):
    monkeypatch.setattr(bars, "DELAY", 0)


def nested(executor=None):
    sweep(lambda rng: {"M": magic_curve(21, 2, runs=2).value[-1]}, [{}] * 3, executor=executor)


def test_short_work_has_no_bar(capsys):
    assert list(bars.progress(range(3), "steps")) == [0, 1, 2]
    assert capsys.readouterr() == ("", "")


def test_only_the_outermost_loop_has_a_bar(no_delay, capsys):
    with ThreadPoolExecutor(1) as pool:
        for executor in (None, pool):
            nested(executor)
            out, err = capsys.readouterr()
            assert "sweep:" in err and "0/3" in err
            assert "runs" not in err and "steps" not in err and not out


def test_bars_go_to_stdout_only_in_a_running_kernel(no_delay, capsys):
    loop = "list(bars.progress(range(3), 'steps'));"
    exec(loop)
    out, err = capsys.readouterr()
    assert "steps" in err and not out
    cell = new_code_cell(f"from shorlib._running import progress as bars\nbars.DELAY = 0\n{loop}")
    NotebookClient(new_notebook(cells=[cell]), config=socket_files()).execute()
    assert {output.name for output in cell.outputs} == {"stdout"}
    assert "steps" in cell.outputs[0].text


def test_bars_come_back_after_ctrl_c_in_a_notebook(no_delay, capsys):
    def interrupted():
        loop = bars.progress(range(3), "first")
        for _ in loop:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as kept:  # a notebook keeps the traceback, too
        interrupted()
    nested()
    assert "loop" in kept.traceback[-1].locals
    err = capsys.readouterr().err
    assert "sweep:" in err and "\x1b" not in err  # on the same line, not below a dead bar


def test_ctrl_c_inside_a_kernel_is_told_from_a_fault(monkeypatch, capsys):
    def fail(*args, **options):
        raise error

    monkeypatch.setattr(command, "magic_curve", fail)
    error = SystemError("returned a result with an exception set")
    with pytest.raises(SystemError):
        command.main(["magic", "21", "2"])
    error.__cause__ = SystemError()
    error.__cause__.__cause__ = KeyboardInterrupt()
    assert command.main(["magic", "21", "2"]) == 130
    assert capsys.readouterr().err == "\nshorlib: stopped.\n"


@pytest.mark.parametrize(
    "words", ["magic 18923 2 --runs 99999", "reproduce -N 3233 --out . --jobs 1"]
)
def test_ctrl_c_stops_the_command_with_one_word(words, tmp_path):
    code = (
        "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "from shorlib._running import progress; progress.DELAY = 0; "
        "from shorlib.__main__ import main; sys.exit(main())"
    )
    start = [sys.executable, "-c", code, *words.split()]
    with subprocess.Popen(start, cwd=tmp_path, stderr=subprocess.PIPE, process_group=0) as process:
        try:
            shown = b""
            while shown.count(b"%|") < 2 and process.poll() is None:  # until the bar has moved
                shown += process.stderr.read1()
            time.sleep(0.05)
            os.killpg(process.pid, signal.SIGINT)  # a terminal signals the workers too
            err = process.communicate(timeout=60)[1].decode(errors="replace")
        finally:
            process.kill()
    assert process.returncode == 130
    assert err.endswith("\nshorlib: stopped.\n") and "Traceback" not in err
