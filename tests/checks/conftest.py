import warnings

import pytest
from support import checks_of

import lhagen
from lhagen.findings import merged
from lhagen.inputs.source import open_source


@pytest.fixture
def found():
    """The errors and warnings of the checks that need no evolution, by check, for an unpolarised set."""

    def call(path, **options):
        source = open_source(path)
        members = sorted(source.files.member_files)
        checks = checks_of(source, **options)
        observations, ensemble = checks.of_set(members), checks.ensemble(members)
        for member in members:
            grid = source.files.read(member)
            observations += checks.of_member(grid)
            ensemble.add(member, grid)
        findings = merged([*observations, *ensemble.findings()], several=False)
        return {one.check: one for one in reversed(findings) if one.severity != "note"}

    return call


@pytest.fixture
def told():
    """The warnings of an evolution in memory, or of one that is written, as one text."""

    def call(source, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", lhagen.LhagenWarning)
            lhagen.evolve(source, **options)
        return "\n".join(str(one.message) for one in caught)

    return call
