"""States that only count, such as the dead of an epidemic. They never rest while there is anything to count."""

from __future__ import annotations

from switchsim.model.expression import names
from switchsim.model.system import Model


def counters(model: Model) -> tuple[str, ...]:
    """The species that others feed, that no rate depends on, and that no conserved total holds in check."""
    if not model.nonnegative:
        return ()
    used = set().union(*map(names, (*model.rates, *model.laws)))
    fed = [state for state, rate in zip(model.states, model.rates, strict=True) if names(rate) & set(model.states)]
    return tuple(state for state in fed if state not in used)


def counter_text(found: tuple[str, ...]) -> str:
    return (
        f"no rate depends on {' or '.join(found)}, which only counts, and so rules out any state at which it goes on "
        "counting. Papers leave such an equation out of their analysis: remove it"
    )
