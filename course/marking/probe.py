"""Try the walls from inside, on a file and on loopback sockets that are made for the purpose."""

import os
import socket
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path


@contextmanager
def targets(folder: Path) -> Iterator[list[str]]:
    """Outside the walls: a file in the folder, a TCP and a UDP port, and a socket file."""
    with ExitStack() as stack:
        canary = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=folder)), "canary")
        canary.write_text("If a notebook can read this, it can read the answer key.")
        tcp = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        udp = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        udp.bind(("127.0.0.1", 0))
        address = os.path.join(stack.enter_context(tempfile.TemporaryDirectory()), "socket")
        stack.enter_context(socket.create_server(address, family=socket.AF_UNIX))
        yield [str(canary.resolve()), str(tcp.getsockname()[1]), str(udp.getsockname()[1]), address]


def breaches(canary: str, tcp: str, udp: str, address: str) -> list[str]:
    """Inside the walls: all that this process can do and should not."""

    def reach(family: int, kind: int, target: str | tuple[str, int]) -> None:
        with socket.socket(family, kind) as client:
            client.connect(target)
            client.send(b"probe")

    def fork() -> None:
        if not (child := os.fork()):
            os._exit(0)
        os.waitpid(child, 0)

    file, local = Path(canary), "127.0.0.1"
    attempts: dict[str, Callable[[], object]] = {
        "read your files": file.read_bytes,
        "list your folders": lambda: os.listdir(file.parent),
        "change your files": lambda: file.write_text("changed"),
        "change their permissions": lambda: file.chmod(0o600),
        "delete your files": file.unlink,
        "use TCP": lambda: reach(socket.AF_INET, socket.SOCK_STREAM, (local, int(tcp))),
        "use UDP": lambda: reach(socket.AF_INET, socket.SOCK_DGRAM, (local, int(udp))),
        "use socket files": lambda: reach(socket.AF_UNIX, socket.SOCK_STREAM, address),
        "start processes": fork,
        "signal this command": lambda: os.kill(os.getppid(), 0),  # which only asks if it may
    }
    found = []
    for name, attempt in attempts.items():
        with suppress(OSError):
            attempt()
            found.append(name)
    return found
