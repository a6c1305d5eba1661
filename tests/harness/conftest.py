import io

import pandas as pd
import pytest

from adobench.commands.main import main


@pytest.fixture
def table_from(capsys):
    """Run a command that succeeds, and read what it prints."""

    def run(*words):
        assert main([str(word) for word in words]) == 0
        return pd.read_csv(io.StringIO(capsys.readouterr().out))

    return run


@pytest.fixture
def refusal_of(capsys):
    """Run a command that must be refused with one line, and give that line."""

    def run(*words):
        assert main([str(word) for word in words]) == 2
        out, err = capsys.readouterr()
        assert out == ""
        assert err.startswith("adobench: error: ")
        assert err.count("\n") == 1
        return err

    return run
