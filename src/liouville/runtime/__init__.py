"""Time limits, the child processes that enforce them, and batches. Nothing here knows of integrals.

A picklable call comes in; its value or exception goes out, or `OutOfTime`. Read `deadline` first. `worker` is the child
process with its protocol, and `batches` runs many calls in parallel and yields their outcomes in order.
"""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["worker"]

if TYPE_CHECKING:
    from . import worker
else:
    __getattr__ = lazy_submodules(__name__, __all__)
