"""The plant folder: where each input is looked for, and where each output goes."""

from dataclasses import dataclass
from pathlib import Path

from bathtub.errors import BathtubError
from bathtub.wording import Message

FORMAT = 1  # of all that Bathtub stores in a plant folder and cannot rebuild


def name_as_text(name: str) -> str:
    """A file's or a folder's name. Bytes that are no text are read as Windows'."""
    try:
        name.encode()
    except UnicodeEncodeError:
        return name.encode(errors="surrogateescape").decode("cp1252", "replace")
    return name


@dataclass(frozen=True)
class Plant:
    root: Path

    @classmethod
    def find(cls, folder: str | Path | None = None) -> "Plant":
        """The given folder; else the current one if it looks like a plant; else `./plant`."""
        if folder is not None:
            return cls(Path(folder).resolve())
        here = cls(Path.cwd())
        return here if here.settings_file.is_file() or here.archive.is_dir() else cls(here.root / "plant")

    @property
    def settings_file(self) -> Path:
        return self.root / "bathtub.toml"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def archive(self) -> Path:
        return self.root / "archive"

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def site(self) -> Path:
        return self.root / "site"

    @property
    def state(self) -> Path:
        """What Bathtub needs for itself and can rebuild: the lock, caches, work in progress."""
        return self.root / ".bathtub"

    @property
    def lock(self) -> Path:
        return self.state / "run.lock"

    @property
    def cache(self) -> Path:
        return self.state / "cache"

    @property
    def work(self) -> Path:
        """Where a run builds what it will publish. Empty between runs."""
        return self.state / "work"

    @property
    def waiting_warehouse(self) -> Path:
        """The newest warehouse, while a writer holds the published one."""
        return self.root / "warehouse.new.duckdb"

    def files_in(self, folder: str) -> list[Path]:
        """The user's files under one input folder, by name, without hidden files and spreadsheets' lock files."""
        top = self.root / folder
        return sorted(
            path
            for path in top.rglob("*")
            if path.is_file() and not any(_passed_over(part) for part in path.relative_to(top).parts)
        )


def _passed_over(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in {"thumbs.db", "desktop.ini", "__macosx"}


def require_known_format(number: int, path: Path) -> None:
    if number > FORMAT:
        raise BathtubError(Message("archive.newer_format", path=path, found=number, known=FORMAT))
