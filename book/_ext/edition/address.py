"""Where the book's repository is on GitHub, if that is known."""

import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .myst import SourceError

# A remote may be SSH, or carry a user's name and token. Neither may reach a page.
GITHUB = re.compile(
    r"(?:(?:https?|ssh|git)://)?(?:[^@/]+@)?(?:www\.)?github\.com(?::\d+(?=/[^/]+/))?[:/]"
    r"([\w-]+/[\w.-]+?)(?:\.git)?/?",
    re.ASCII | re.IGNORECASE,
)


@dataclass(frozen=True)
class Address:
    name: str  # owner/repository
    commit: str | None = None  # if one is known to have been pushed

    @property
    def url(self) -> str:
        return f"https://github.com/{self.name}"

    @property
    def package(self) -> str:
        """What pip installs. With no commit it takes the default branch, and it fails on @HEAD."""
        return f"git+{self.url}@{self.commit}" if self.commit else f"git+{self.url}"

    @property
    def site(self) -> str:
        """Where GitHub Pages serves the repository."""
        owner, repository = self.name.split("/")
        host = f"{owner.lower()}.github.io"
        return f"https://{host}" + f"/{repository}" * (repository.lower() != host)


def parse(url: str) -> str | None:
    """The owner/repository of a GitHub URL."""
    match = GITHUB.fullmatch(url.strip())
    return match[1] if match else None


def remote(root: Path) -> str:
    try:
        command = ["git", "remote", "get-url", "origin"]
        return subprocess.run(command, cwd=root, capture_output=True, text=True).stdout
    except FileNotFoundError:  # a book from an archive needs no git
        return ""


def find(setting: str, root: Path) -> Address | None:
    """The address from the setting, or else from GitHub Actions, or else from the git remote."""
    if setting and not parse(setting):
        raise SourceError(
            f"repository.url in _config.yml is {setting!r}, which is not a repository on GitHub. "
            "Give https://github.com/OWNER/NAME, or leave it empty."
        )
    in_ci = parse(f"{os.getenv('GITHUB_SERVER_URL')}/{os.getenv('GITHUB_REPOSITORY')}")
    name = parse(setting) or in_ci or parse(remote(root))
    # Only in CI is the commit sure to have been pushed.
    commit = os.getenv("GITHUB_SHA") if name == in_ci else None
    return Address(name, commit) if name else None
