"""Names as people type or paste them: `α₁` and `alpha1` are one name."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from functools import lru_cache

GREEK = (  # noqa: SIM905
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau upsilon phi "
    "chi psi omega"
).split()
_LETTERS = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", GREEK, strict=True))
_SPELT_OUT = str.maketrans(_LETTERS | {letter.upper(): name.capitalize() for letter, name in _LETTERS.items()})
NAME = r"[^\W0-9][\w\u0300-\u036f]*"  # with any accents that are typed apart, as in a beta with a tilde
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ"


@lru_cache(maxsize=4096)
def canonical(name: str) -> str:
    return unicodedata.normalize("NFKC", name).translate(_SPELT_OUT)


def is_name(text: str) -> bool:
    return canonical(text).removesuffix("*").isidentifier() and set(text).isdisjoint(SUPERSCRIPTS + "·")


def suggestion(word: str, choices: Iterable[str]) -> str:
    """'Did you mean ...? ' for the closest choice, or nothing where none is close."""
    from difflib import get_close_matches

    folded = {canonical(choice).lower(): choice for choice in choices}
    close = get_close_matches(canonical(word[:100]).lower(), folded, n=1, cutoff=0.6)
    return f"Did you mean '{folded[close[0]]}'? " if close else ""
