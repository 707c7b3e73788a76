"""Let options and their numbers go anywhere on the command line."""

import re
from argparse import Namespace
from collections.abc import Sequence
from itertools import pairwise

# A hidden option that does nothing but end a list of numbers.
END_OF_NUMBERS = "--end-of-numbers"

_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|inf|nan)")


def prepare(words: Sequence[str]) -> list[str]:
    """The words as argparse needs them.

    It takes -1e-3 for an option, but not with a space before it. And it takes a robot that follows
    a list of numbers for one more of them.
    """
    prepared = []
    for before, word in pairwise(["", *words]):
        if _NUMBER.fullmatch(word):
            prepared.append(f" {word}" if word.startswith("-") else word)
        elif _NUMBER.fullmatch(before) and _is_a_name(word) and "--" not in prepared:
            prepared += [END_OF_NUMBERS, word]
        else:
            prepared.append(word)
    # argparse mixes options and positions only without `--`, which is seldom needed.
    end = prepared.index("--") if "--" in prepared else None
    if end and not any(word.startswith("-") for word in prepared[end + 1 :]):
        prepared[end] = END_OF_NUMBERS
    return prepared


def reclaim(
    arguments: Namespace, count: int, lists: dict[str, Sequence[int] | None]
) -> list[float]:
    """Take back `count` positional numbers from an option's list that has swallowed them.

    `lists` gives the lengths that each option may have, or None for any.
    """
    for name, lengths in lists.items():
        values = getattr(arguments, name, None) or []
        own = len(values) - count
        if own > 0 and (lengths is None or own in lengths):
            setattr(arguments, name, values[:own])
            return list(values[own:])
    return []


def _is_a_name(word: str) -> bool:
    """A mistyped number is left where argparse will name it."""
    return not word.startswith("-") and not re.fullmatch(r"[\d\s.,;()\[\]eE+_-]*", word)
