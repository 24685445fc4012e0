"""`python -m liouville` is the command."""

from .command.main import run

if __name__ == "__main__":
    run()
