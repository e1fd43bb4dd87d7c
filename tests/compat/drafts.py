"""A small sound set as text, and the means to edit it at random."""

import random
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path

from lhagen.grids.config import STOCK

DATA = Path(__file__).resolve().parent.parent / "data" / "lhapdf-edits"
INFO, CONF = "Base/Base.info", "lhapdf.conf"
MEMBERS = [f"Base/Base_{member:04d}.dat" for member in range(3)]


@cache
def sound_set() -> dict[str, str]:
    """NNLO, with a border at m_b. Members 1 and 2 are a Hessian pair: the centre, 0.1% up and down."""
    centre = (DATA / "Base_0000.dat").read_text()

    def scaled(factor: float) -> str:
        lines = centre.replace("central", "error").split("\n")
        rows = [
            " ".join(f"{factor * float(word):12.5e}" for word in line.split()) if is_row(line) else line
            for line in lines
        ]
        return "\n".join(rows)

    configuration = "".join(f"{key}: {value}\n" for key, value in STOCK.items())
    members = dict(zip(MEMBERS, (centre, scaled(1.001), scaled(0.999)), strict=True))
    return {INFO: (DATA / "Base.info").read_text(), CONF: configuration, **members}


def is_row(line: str) -> bool:
    return len(line.split()) == 11 and "." in line


class Draft:
    """`files` are the edited set. `meant` is the same set as a careful writer would spell it."""

    def __init__(self, seed: str) -> None:
        self.random = random.Random(seed)
        self.files, self.meant = dict(sound_set()), dict(sound_set())
        self.story: list[str] = []
        self.member = self.pick(*MEMBERS)

    def pick(self, *choices):
        return choices[int(self.random.random() * len(choices))]

    def keyed_file(self) -> str:
        return self.pick(INFO, INFO, self.member)

    def any_file(self) -> str:
        return self.pick(INFO, self.member, self.member)

    def tell(self, file: str, what: str) -> None:
        self.story.append(f"{Path(file).name}: {what}")

    def line(self, file: str, role: str | None = None) -> int:
        """The index of a line. Each role that lines have is as likely as another."""
        roles: dict[str, list[int]] = {}
        lines, since_separator = self.files[file].split("\n")[:-1], None
        for index, line in enumerate(lines):
            if line == "---":
                name = "first ---" if since_separator is None else "last ---" if index == len(lines) - 1 else "---"
                since_separator = 0
            elif since_separator is None:
                name = "key"
            else:
                name = ("x", "q", "ids", "row")[min(since_separator, 3)]
                since_separator += 1
            roles.setdefault(name, []).append(index)
        return self.pick(*(roles.get(role) or self.pick(*roles.values())))

    def change_line(self, file: str, index: int, change: Callable[[str], str]) -> None:
        lines = self.files[file].split("\n")
        old, lines[index] = lines[index], change(lines[index])
        self.files[file] = "\n".join(lines)
        same = next((at for at, (one, other) in enumerate(zip(old, lines[index], strict=False)) if one != other), None)
        start = max((min(len(old), len(lines[index])) if same is None else same) - 20, 0)
        self.tell(file, f"line {index + 1}: {old[start : start + 45]!a} -> {lines[index][start : start + 55]!a}")

    def replace(self, file: str, pattern: str, new, count: int = 0, is_meant: bool = False) -> None:
        for files in (self.files, self.meant)[: 1 + is_meant]:
            files[file] = re.sub(pattern, new, files[file], count=count, flags=re.MULTILINE)

    def value(self, key: str) -> str:
        return re.search(f"^{key}: (.*)", sound_set()[INFO], re.MULTILINE)[1]

    def set_key(self, file: str, key: str, written: str | None, meant: str | None = "") -> None:
        """None removes the key. An empty `meant` leaves the set's meaning as it is."""
        for files, value in ((self.files, written), (self.meant, meant))[: 1 + (meant != "")]:
            line = "" if value is None else f"{key}: {value}\n"
            text, count = re.subn(f"^{key}:.*\n", lambda _, new=line: new, files[file], flags=re.MULTILINE)
            files[file] = text if count else text.replace("---\n", f"{line}---\n", 1) if "---" in text else text + line
        self.tell(file, f"no {key}" if written is None else f"{key}: {written[:70]!a}")


def as_bytes(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def as_text(data: bytes) -> str:
    return data.decode(errors="surrogateescape")


def write(files: dict[str, str], folder: Path) -> Path:
    """Returns the set's folder. `folder` is fit to be the whole search path."""
    (folder / "Base").mkdir(parents=True)
    for name, text in files.items():
        (folder / name).write_bytes(as_bytes(text))
    return folder / "Base"
