import pytest

from lhagen.reports import style


@pytest.fixture
def drawn(run, monkeypatch):
    """The figure that a plot command renders."""
    figures, render = [], style.rendered
    monkeypatch.setattr(style, "rendered", lambda figure, kind: figures.append(figure) or render(figure, kind, 40))

    def call(*arguments):
        result = run("plot", *arguments, "-o", "f.png")
        assert result.status == 0, result.err
        return figures[-1]

    return call
