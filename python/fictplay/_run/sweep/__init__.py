"""Many simulations as one table: arguments → plan → shards → executor → folder and table."""

from fictplay._run.sweep.coordinator import sweep

__all__ = ["sweep"]
