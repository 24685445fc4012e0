import gc

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# SymPy and Hypothesis keep many objects, which the collector would otherwise walk again and again.
gc.set_threshold(50_000, 20, 50)
