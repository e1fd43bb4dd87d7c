"""Generates and validates LHAPDF sets with the Laplace-transform solution of the DGLAP equations.

The names in `__all__` are the public ones; the subpackages are not. They load on first use, which keeps --help quick.
"""

from typing import TYPE_CHECKING

from lhagen.errors import LhagenError, LhagenWarning
from lhagen.version import VERSION as __version__

if TYPE_CHECKING:
    from lhagen.api import (
        Finding,
        Member,
        PDFSet,
        Report,
        combine,
        compare,
        convert,
        evolve,
        getPDFSet,
        kernels,
        load,
        mkPDF,
        mkPDFs,
        operator,
        setVerbosity,
        validate,
    )

__all__ = [
    "Finding",
    "LhagenError",
    "LhagenWarning",
    "Member",
    "PDFSet",
    "Report",
    "__version__",
    "combine",
    "compare",
    "convert",
    "evolve",
    "getPDFSet",
    "kernels",
    "load",
    "mkPDF",
    "mkPDFs",
    "operator",
    "setVerbosity",
    "validate",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'lhagen' has no attribute {name!r}")
    from lhagen import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
