"""Hand out the problem sets, or mark them. book/marking.md is the manual."""

import argparse
import sys
from pathlib import Path

from .files import Refusal


def place(text: str) -> Path:
    if not text:
        raise argparse.ArgumentTypeError("it is empty. Give a path")
    return Path(text).expanduser()


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m course", description=__doc__)
    names = parser.add_subparsers(dest="command", required=True)
    hand = names.add_parser("handouts", help="write each student's handouts and the answer key")
    hand.add_argument("ROSTER", type=place, help="a class list, as CSV or .xlsx")
    hand.add_argument("OUT", type=place, help="the course's folder")
    hand.add_argument("SEED", nargs="?", default="", help="any text; by default a secret one")
    marks = names.add_parser("marks", help="run and mark the returned notebooks")
    marks.add_argument("SUBMISSIONS", type=place, help="a folder or zip of returned notebooks")
    marks.add_argument("OUT", type=place, help="the folder that `handouts` wrote")
    marks.add_argument(
        "--unconfined", action="store_true", help="only on a machine that will be thrown away"
    )
    options = parser.parse_args(arguments)

    try:
        from . import commands
    except ModuleNotFoundError as error:
        sys.exit(f'The course needs {error.name}. Install its packages: pip install ".[course]"')
    if options.command == "handouts":
        messages = commands.hand_out(options.ROSTER, options.OUT, options.SEED)
    else:
        messages = commands.mark(options.SUBMISSIONS, options.OUT, not options.unconfined)
    sys.stdout.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    try:
        for message in messages:
            # A file's name must not be able to steer the terminal.
            print("".join(c if c.isprintable() else "?" for c in message))
    except Refusal as refusal:
        sys.exit(str(refusal))
    except OSError as error:
        sys.exit(f"{error.filename2 or error.filename}: {error.strerror}.")
    except KeyboardInterrupt:
        sys.exit("Stopped. The same command will carry on from here.")


if __name__ == "__main__":
    main()
