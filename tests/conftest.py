"""Settings for every test."""

from hypothesis import HealthCheck, settings

# The same examples in every run, and no failure because the machine is busy or a kernel is compiling.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")
