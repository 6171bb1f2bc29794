import pytest

from matching_core.cli import main


@pytest.fixture
def run(capsys):
    """Run the command in this process. Returns its exit code, standard output and standard error."""

    def call(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return stopped.value.code, *capsys.readouterr()

    return call
