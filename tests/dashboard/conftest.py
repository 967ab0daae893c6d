import pytest

from dashboard.cli import main


@pytest.fixture
def run(tmp_path, capsys):
    """The exit status, standard output and standard error of the command on some text."""

    def run(text, *words):
        (path := tmp_path / "table.csv").write_text(text)
        with pytest.raises(SystemExit) as stop:
            main(["estimate", str(path), *words])
        return stop.value.code, *capsys.readouterr()

    return run
