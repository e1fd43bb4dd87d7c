import os
import shutil
import sys
from pathlib import Path

import pytest
from support import real_lhapdf


@pytest.fixture
def data(tmp_path, monkeypatch):
    """The only folder on the search path, with the real LHAPDF's lhapdf.conf and index. lhapdf is left unimported."""
    monkeypatch.delenv("LHAPDF_DATA_PATH", raising=False)
    monkeypatch.delenv("LHAPATH", raising=False)
    installed = Path(real_lhapdf().paths()[-1])
    del sys.modules["lhapdf"]
    folder = tmp_path / "lhapdf" / "share" / "LHAPDF"
    folder.mkdir(parents=True)
    for name in ("lhapdf.conf", "pdfsets.index"):
        shutil.copy(installed / name, folder)
    config = tmp_path / "lhapdf" / "bin" / "lhapdf-config"
    config.parent.mkdir()
    config.write_text(f"#!/bin/sh\necho {folder}\n")
    config.chmod(0o755)
    monkeypatch.setenv("PATH", str(config.parent), prepend=os.pathsep)
    monkeypatch.setenv("LHAPDF_DATA_PATH", f"{folder}::")
    return folder
