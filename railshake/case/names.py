"""Forgiving look-up of the names that users type."""

import difflib
import re
from collections.abc import Iterable


def plain(name: str) -> str:
    """The form in which names are compared: upper case, without spaces, dashes or underscores."""
    return re.sub(r"[\s_-]", "", name).upper()


def suggest(name: str, valid: Iterable[str]) -> str:
    """The cure for an unknown name: the nearest valid one, if any is near, and the whole list."""
    spelling = {plain(candidate): candidate for candidate in valid}
    choices = f"Choose from {', '.join(spelling.values())}."
    near = difflib.get_close_matches(plain(name), spelling, n=1, cutoff=0.5)
    return f'Did you mean "{spelling[near[0]]}"? {choices}' if near else choices
