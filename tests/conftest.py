import os

os.environ.setdefault("OMP_NUM_THREADS", "1")  # the tests run in two processes

import pytest
from hypothesis import settings

from elder.cli import main
from tests.helpers import SHARED

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the reference recordings: set ELDER_DATA")
    return SHARED


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Runs `elder ARGS` in a scratch folder, and returns its exit status and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["elder", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        printed = capsys.readouterr()
        return stop.value.code, printed.out + printed.err

    return run
