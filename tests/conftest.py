import gc

import pytest
from hypothesis import HealthCheck, settings

from liouville.numeric.precision import precision

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# SymPy and Hypothesis keep many objects, which the collector would otherwise walk again and again.
gc.set_threshold(50_000, 20, 50)


@pytest.fixture
def ball_precision():
    """The working precision that the pipeline would have set."""
    with precision():
        yield
