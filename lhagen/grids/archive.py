"""Sets that come as archives. The libraries that open one are loaded only then."""

from pathlib import Path

SUFFIXES = (".tar.gz", ".tgz")


def unpack(archive: Path, folder: Path) -> dict[str, Path]:
    """Copies the .info and .dat files of the one set in an archive into `folder`; returns them by their own names."""
    from lhagen.grids import tarball

    return tarball.unpack(archive, folder)
