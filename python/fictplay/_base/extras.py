"""Imports optional dependencies on use."""

import importlib
from typing import Any


def require(module: str, extra: str) -> Any:
    """`module`, or an ImportError that names the extra of fictplay that brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"this needs {package}, which is in fictplay's {extra!r} extra: pip install {package}"
        ) from error
