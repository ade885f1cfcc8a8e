"""Run the submissions whose code has changed, on every core, and keep their results."""

from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from threading import Lock

from joblib import cpu_count
from tqdm import tqdm

from ..collecting import records
from ..sets import model
from . import kernel
from .assemble import Submission
from .kernel import Result

MOST = 8  # kernels at once, since each may take gigabytes
ONE_MODEL = Lock()


def results(submission: Submission) -> dict[str, Result]:
    """Run a submission, and once more with its slips put right if they may have spread."""
    steps, lost = submission.steps(), dict[str, Result]()
    found = kernel.results(steps, lost)
    errors = [step.id for step in steps if not step.retry and found[step.id]["error"]]
    failed = [id for id in errors if id in submission.handout.cells]
    worked = any(map(submission.handout.is_work, submission.cells))
    if worked and failed and failed[0] != errors[-1]:
        for id, again in kernel.results(submission.steps(failed), lost).items():
            if id in errors and not again["error"]:
                found[id] = again | {"followed": True}
    return found


def run(file: Path, submission: Submission) -> dict[str, Result]:
    record = records.load(file)
    steps = submission.steps() + submission.steps([q.id for q in submission.problems.questions])
    program = records.digest(kernel.PRELUDE, [(step.id, step.source) for step in steps])
    if record.program != program:
        record.results = results(submission)
        if any(record.results[q.id]["error"] for q in submission.problems.questions if q.automatic):
            with ONE_MODEL:  # which refuses a check that is wrong, before it costs anyone a mark
                model.model(submission.problems).answers(submission.values)
        # A busy machine or a missing package may be to blame, so such a run is repeated next time.
        unsure = any(kernel.unfinished(r) or r["lacking"] for r in record.results.values())
        record.program = "" if unsure else program
        records.save(file, record)
    return record.results


def run_all(
    out: Path, submissions: dict[tuple[str, str], Submission]
) -> dict[tuple[str, str], dict[str, Result]]:
    """The results by student and set."""
    kernel.CANCELLED.clear()
    with ThreadPoolExecutor(min(cpu_count(), MOST)) as pool:
        futures = {
            pool.submit(run, records.path(out, *whose), one): whose
            for whose, one in submissions.items()
        }
        done = tqdm(
            as_completed(futures), "marking", len(futures), delay=2, disable=None, leave=False
        )
        try:
            return {futures[future]: future.result() for future in done}
        except BaseException:
            kernel.CANCELLED.set()
            pool.shutdown(cancel_futures=True)
            raise
