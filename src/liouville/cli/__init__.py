"""The command `liouville`. Flags and integrands come in; printed reports, plots and an exit status go out.

Read `main` first. `flags` parses the command line into a `Request`, and `report` answers it for one integrand.
`file_reports` answers it for a file, which `text_files` decodes and `rows` splits, with help from `spreadsheets`.
`plot` draws the picture, from the points that `plot_points` chooses.
"""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["file_reports"]

if TYPE_CHECKING:
    from . import file_reports
else:
    __getattr__ = lazy_submodules(__name__, __all__)
