"""What this installation runs on."""

from typing import Any

from fictplay._core import VERSION, instruction_sets, max_threads


def build_info() -> dict[str, Any]:
    """The version, the instruction set in use, those this CPU has, and the default threads.

    The environment variable FICTPLAY_SIMD caps the instruction set, for example at "avx2" or
    "scalar". No result depends on it.
    """
    simd, available = instruction_sets()
    return {
        "version": VERSION,
        "simd": simd,
        "simd_available": available,
        "threads": max_threads(),
    }
