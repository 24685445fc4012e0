import re
import shlex
from pathlib import Path

from liouville.cli.main import main


def test_the_commands_print_what_the_readme_shows(capsys):
    session = re.search(r"```console\n(.*?)```", (Path(__file__).parents[1] / "README.md").read_text("utf-8"), re.S)[1]
    examples = [example.split("\n", 1) for example in session.split("$ liouville ")[1:]]
    assert len(examples) == 2
    for arguments, shown in examples:
        assert main(shlex.split(arguments)) == 0
        assert "".join(capsys.readouterr()).split() == shown.split()
