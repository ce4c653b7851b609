"""Many simulations as one table: arguments → plan → shards → executor → folder and table."""

from fictplay._sweep.driver import sweep

__all__ = ["sweep"]
