"""LHAPDF's look-up of a key: in the member's header, then in the .info, then in lhapdf.conf, by its exact spelling."""

from dataclasses import dataclass

from lhagen.compat import document, numbers
from lhagen.compat.document import Key
from lhagen.grids import config


@dataclass(frozen=True)
class Cascade:
    own: dict[str, Key]
    parent: "Cascade | None" = None

    def get(self, name: str) -> Key | None:
        return self.own.get(name) or (self.parent.get(name) if self.parent else None)

    def __contains__(self, name: str) -> bool:
        return self.get(name) is not None

    def __getitem__(self, name: str) -> Key:
        if (key := self.get(name)) is None:
            raise KeyError(name)
        return key

    def word(self, name: str, default: str = "") -> str:
        return self[name].text.lower() if name in self else default

    def number(self, name: str) -> float:
        return numbers.in_key(self[name].text)

    def integer(self, name: str, default: int = 0) -> int:
        return numbers.whole_in_key(self[name].text) if name in self else default

    def numbers(self, name: str) -> list[float]:
        return [numbers.in_key(item) for item in numbers.items(self[name].text)]

    def integers(self, name: str) -> list[int]:
        return [numbers.whole_in_key(item) for item in numbers.items(self[name].text)]

    def is_default(self, name: str) -> bool:
        """Whether the key is left to lhapdf.conf."""
        return self.parent is None or (name not in self.own and self.parent.is_default(name))


def configuration() -> Cascade:
    """lhapdf.conf, as found on the search path or as shipped. Raises Refusal."""
    file = config.location()
    if file is None:
        return Cascade({name: Key(text, "lhapdf.conf", 0) for name, text in config.STOCK.items()})
    return Cascade(document.read(config.lhapdf_conf().raw, str(file)).keys)
