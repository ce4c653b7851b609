"""What this installation runs on."""

from typing import Any

from fictplay import _core


def build_info() -> dict[str, Any]:
    """The version, the instruction set in use, those this CPU has, and the default threads.

    The environment variable FICTPLAY_SIMD caps the instruction set, for example at "avx2" or
    "scalar". No result depends on it.
    """
    simd, available = _core.instruction_sets()
    return {
        "version": _core.VERSION,
        "simd": simd,
        "simd_available": available,
        "threads": _core.max_threads(),
    }
