import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest


@pytest.fixture(scope="session")
def program():
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("program.py"))))


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Run `python -m adobench` in this process, in an empty folder; give what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more, status=0):
        monkeypatch.setattr("sys.argv", ["adobench", *line.split(), *map(str, more)])
        with pytest.raises(SystemExit) as ending:
            runpy.run_module("adobench", run_name="__main__")
        out, err = capsys.readouterr()
        assert ending.value.code == status, out + err
        return out

    return run
