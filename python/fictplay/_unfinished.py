"""Hands unfinished work to the caller, on the exception that stopped it."""

import contextlib


def attach_result(stop: BaseException, result: object, contents: str) -> None:
    """Sets `stop.result`, which is None if nothing was finished. `contents` starts a sentence."""
    # Notes need Python 3.11, and a few exceptions take no attributes.
    with contextlib.suppress(AttributeError):
        stop.result = result  # type: ignore[attr-defined]
        if result is not None and hasattr(stop, "add_note"):
            stop.add_note(
                f"{contents} in this exception's `result`: sys.last_value.result at a prompt or "
                "in a notebook."
            )
