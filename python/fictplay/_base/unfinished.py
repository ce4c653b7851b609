"""Hands unfinished work to the caller, on the exception that stopped it."""


def add_note(error: BaseException, text: str) -> None:
    # Python 3.10 has no `BaseException.add_note`.
    vars(error).setdefault("__notes__", []).append(text)


def attach_result(stop: BaseException, result: object, contents: str) -> None:
    """Sets `stop.result`, which is None if nothing was finished. `contents` starts a sentence."""
    vars(stop)["result"] = result
    if result is not None:
        where = "this exception's `result`: sys.last_value.result at a prompt or in a notebook"
        add_note(stop, f"{contents} in {where}.")
