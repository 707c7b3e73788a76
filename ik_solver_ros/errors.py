"""Everything that the package raises for bad input."""

import difflib
from collections.abc import Iterable

_LISTED_NAMES = 100


class IKError(Exception):
    """The root of the package's exceptions. A target that cannot be reached is not one."""


class ModelError(IKError, ValueError):
    """A robot description that cannot be read, or that holds no usable chain."""


class InputError(IKError, ValueError):
    """A target, configuration or option that makes no sense."""


class UnknownNameError(InputError):
    """A link, joint, frame or option that does not exist."""


class NoAnswerError(IKError):
    """A node that did not answer in time."""


def unknown_name(kind: str, name: object, known: Iterable[str]) -> UnknownNameError:
    """The error for a name that is not among the known ones, which it lists."""
    names = list(known)
    shown = str(name)[:200]
    return UnknownNameError(
        f"unknown {kind} {shown!r}{suggestion(shown, names)}; known: {listed(names)}"
    )


def suggestion(name: str, known: Iterable[str]) -> str:
    """A remark in brackets, with a space before it, if a known name is much like this one."""
    close = difflib.get_close_matches(name[:200], list(known)[:_LISTED_NAMES], n=1, cutoff=0.75)
    return f" (did you mean {close[0]!r}?)" if close else ""


def listed(names: Iterable[str]) -> str:
    """Names joined by commas, cut short when there are very many."""
    every = list(names)
    rest = f" and {len(every) - _LISTED_NAMES} more" if len(every) > _LISTED_NAMES else ""
    return (", ".join(every[:_LISTED_NAMES]) or "none") + rest
