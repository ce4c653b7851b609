"""A pickle names a class or a function by its module. These keep such names valid for good."""

import sys
from types import ModuleType
from typing import Any


def publish(*packages: str) -> None:
    """Makes everything in each package's `__all__` pickle under its public name."""
    for package in packages:
        for name in sys.modules[package].__all__:
            if callable(member := getattr(sys.modules[package], name)):
                member.__module__ = package


def keep_old_homes(homes: dict[str, list[Any]]) -> None:
    """`homes` has the private modules that released pickles name, with what each held."""
    for home, members in homes.items():
        module = sys.modules.setdefault(f"fictplay.{home}", ModuleType(f"fictplay.{home}"))
        vars(module).update({member.__name__: member for member in members})
