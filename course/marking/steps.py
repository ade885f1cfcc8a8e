"""What is asked of a kernel, and what it answers."""

from base64 import b64encode
from dataclasses import dataclass, field
from typing import Any

from ..sets.limits import FIGURES, TEXT

# Errors that no Python raises. The first three are the student's, and the others ours.
OVERRAN, TOO_LARGE, STOPPED = "OutOfTime", "OutOfRoom", "KernelStopped"
STALLED, NOT_RUN = "Stalled", "NotRun"


@dataclass(frozen=True)
class Step:
    id: str
    kind: str  # which of kernel.py's methods takes it
    source: str = ""
    extra: tuple[str, ...] = ()
    points: float = 0  # that a check carries
    retry: bool = False  # run only if the earlier step of this id fell short, and keep the better


@dataclass
class Result:
    error: str = ""
    message: str = ""
    text: str = ""
    pictures: list[list[str]] = field(default_factory=list)  # each one's kind and base64
    lines: list[int] = field(default_factory=list)  # of a check, through which its error passed
    score: float | None = None  # that a check ended in
    # For each error that another machine might not raise: its message, and the names at stake.
    foreign: list[list[str]] = field(default_factory=list)
    followed: bool = False  # whether it went better once an earlier slip was put right

    def merit(self) -> float:
        if self.error:
            return -1
        return float("inf") if self.score is None else self.score

    @classmethod
    def from_kernel(cls, reply: Any) -> "Result":
        """A student's code shares the kernel's process, so the reply could be anything."""
        return cls(
            str(reply["error"])[:100],
            str(reply["message"])[:400],
            str(reply["text"])[:TEXT],
            [[str(kind), str(data)] for kind, data in reply["pictures"]],
            [*map(int, reply["lines"])],
            None if reply["score"] is None else float(reply["score"]),
            [[str(message)[:400], *map(str, names)] for message, *names in reply["foreign"]],
        )

    def show(self, data: dict[str, Any]) -> None:
        """Add what a cell displays, but no flood of it."""
        kind = next((k for k in ("image/png", "image/jpeg", "image/svg+xml") if k in data), None)
        if kind is None:
            self.write(f"{data['text/plain']}\n" if "text/plain" in data else "")
        elif len(self.pictures) < FIGURES:
            picture = data[kind].encode() if "svg" in kind else data[kind]
            coded = b64encode(picture).decode() if isinstance(picture, bytes) else picture
            self.pictures.append([kind, coded])

    def write(self, text: str) -> None:
        self.text += text[: TEXT - len(self.text)]
