"""The command `liouville`: flags, files of integrands, reports and plots."""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["file_reports"]

if TYPE_CHECKING:
    from . import file_reports
else:
    __getattr__ = lazy_submodules(__name__, __all__)
