"""`python -m liouville` is the command."""

from .cli.main import run

if __name__ == "__main__":
    run()
