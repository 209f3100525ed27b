"""The group folder: a plant in each subfolder, and at the top the warehouse and the site that compare them."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from math import ceil
from os import PathLike
from pathlib import Path

from bathtub.errors import BathtubError
from bathtub.language import known_language, stated_language
from bathtub.plant import Plant, name_as_text
from bathtub.wording import Message

_SIGNS_OF_A_PLANT = ("bathtub.toml", "inbox", "archive", "assets.*", "readings", "life", "amdec", "systems")
_MARK = "group"
_OWN_FOLDERS = ("site", "sql")
_MOST_POLLED = 15  # for their language, which can take a tenth of a second each


@dataclass(frozen=True)
class Group:
    root: Path

    @classmethod
    def find(cls, folder: str | PathLike[str]) -> "Group":
        """A plant's own folder is refused: the group's warehouse would take the place of the plant's."""
        group = cls(Path(folder).resolve())
        if not group.root.is_dir():
            raise BathtubError(Message("group.no_folder", path=group.root))
        if group.home.settings_file.exists() or (group.home.archive.is_dir() and not _is_plant(group.home.archive)):
            raise BathtubError(Message("group.is_a_plant", path=group.root), known_language(group.home))
        return group

    @property
    def home(self) -> Plant:
        """The group's own outputs, lock and state, which are laid out as a plant's."""
        return Plant(self.root)

    @property
    def settings_file(self) -> Path:
        return self.root / "group.toml"

    def claim(self) -> None:
        """Mark the folder as a group's, so that it is never run as a plant by mistake."""
        self.home.state.mkdir(exist_ok=True)
        (self.home.state / _MARK).touch()

    def plant(self, name: str) -> Plant:
        return Plant((self.root / name).resolve())

    def plants(self) -> dict[str, Plant]:
        """By the name of its folder, which is also its Dagster partition."""
        return {folder.name: self.plant(folder.name) for folder in self._folders() if _is_plant(folder)}

    def required_plants(self) -> dict[str, Plant]:
        if not (plants := self.plants()):
            raise BathtubError(Message("group.no_plant", path=self.root))
        return plants

    def other_folders(self) -> list[str]:
        return [folder.name for folder in self._folders() if not _is_plant(folder) and folder.name not in _OWN_FOLDERS]

    def misnamed_folders(self) -> list[str]:
        """Those whose name is no text, which neither Dagster nor DuckDB can hold."""
        return [name_as_text(path.name) for path in self._subfolders() if not _is_text(path.name)]

    def language(self) -> str:
        """That of the settings, else the commonest among the plants (a spread of them, if many), else English."""
        if stated := stated_language(self.settings_file, "group"):
            return stated
        with suppress(OSError):
            plants = list(self.plants().values())
            spoken = Counter(map(known_language, plants[:: ceil(len(plants) / _MOST_POLLED) or 1]))
            return "fr" if spoken["fr"] > spoken["en"] else "en"
        return "en"

    def _folders(self) -> list[Path]:
        """Each once: a link to another of them, as is left after a renaming, would count a plant twice."""
        links_last = sorted((path for path in self._subfolders() if _is_text(path.name)), key=Path.is_symlink)
        return sorted({path.resolve(): path for path in reversed(links_last)}.values())

    def _subfolders(self) -> list[Path]:
        return sorted(path for path in self.root.iterdir() if not path.name.startswith(".") and path.is_dir())


def holds_plants(folder: Path) -> bool:
    """Whether a folder has served as a group's."""
    marked = Group(folder).settings_file.is_file() or (Plant(folder).state / _MARK).is_file()
    return marked and not Plant(folder).settings_file.exists()


def _is_plant(folder: Path) -> bool:
    """One that cannot be opened counts, so that its run fails and says why."""
    try:
        entries = (entry for entry in folder.iterdir() if entry.suffix.lower() != ".sql")  # a view, not a register
        return any(entry.match(sign) for entry in entries for sign in _SIGNS_OF_A_PLANT)
    except OSError:
        return folder.name != "lost+found"


def _is_text(name: str) -> bool:
    return name == name_as_text(name)
