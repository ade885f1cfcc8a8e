"""Hand out the problem sets, or mark them. book/teaching.md is the manual."""

import argparse
import sys
from importlib.util import find_spec
from pathlib import Path

from .files import Refusal


def place(text: str) -> Path:
    if not text:
        raise argparse.ArgumentTypeError("it is empty. Give a path")
    return Path(text).expanduser()


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m course", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    hand = commands.add_parser("handouts", help="write each student's handouts and the answer key")
    hand.add_argument("ROSTER", type=place, help="a class list, as CSV or .xlsx")
    hand.add_argument("OUT", type=place, help="the course's folder")
    hand.add_argument("SEED", nargs="?", default="", help="any text; it decides the instances")
    marks = commands.add_parser("marks", help="run and mark the returned notebooks")
    marks.add_argument("SUBMISSIONS", type=place, help="a folder or zip of returned notebooks")
    marks.add_argument("OUT", type=place, help="the folder that `handouts` wrote")
    options = parser.parse_args(arguments)

    if not all(map(find_spec, ["jinja2", "jupyter_client", "latex2mathml", "openpyxl"])):
        sys.exit('The course needs a few more packages. Install them with: pip install ".[course]"')
    if options.command == "handouts":
        from .handouts import hand_out

        messages = hand_out(options.ROSTER, options.OUT, options.SEED)
    else:
        from .marking import mark

        messages = mark(options.SUBMISSIONS, options.OUT)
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
