"""A slip in the parameters: screen every candidate on a few failing rows, then verify the survivors on all."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TypeVar

from switchsim.claims.registry import analyses_for
from switchsim.claims.statement import Claim
from switchsim.config.schema import Case
from switchsim.diagnosis.budget import Budget
from switchsim.diagnosis.evidence import CONVINCING, Explanation, Line, fails, gain, holds, informative, is_numeric
from switchsim.diagnosis.slips import Slip, parameter_slips, typed_values
from switchsim.diagnosis.trials import can_screen, examine, screen, trial
from switchsim.study.workers import Workers

Item = TypeVar("Item")
_SCREENED_ROWS = 3
_MOST_SLIPS = 6000  # on one row, the simplest
_MOST_VERIFIED = 4000  # recomputations of rows


def spread(items: Sequence[Item], count: int) -> list[Item]:
    """At most `count` items, from first to last."""
    if len(items) <= count:
        return list(items)
    return [items[round(i * (len(items) - 1) / (count - 1))] for i in range(count)]


def parameter_explanations(
    cases: list[Case], claims: Mapping[str, list[Claim]], donors: Sequence[Case], pool: Workers, budget: Budget
) -> tuple[list[Explanation], int]:
    """The slips that convince, and how many were tried."""
    failing = [case for case in cases if fails(claims[case.name]) and can_screen(case, claims[case.name])]
    failing = [case for case in failing if any(is_numeric(c) and not c.holds for c in claims[case.name])] or failing
    found: list[Explanation] = []
    tried: set[object] = set()
    seen: set[object] = set()
    for case in spread(failing, _SCREENED_ROWS):
        if any(case.name in one.cases and not one.caution for one in found):
            continue
        slips = sorted(parameter_slips(case, [*donors, *cases]), key=lambda slip: slip.cost)[:_MOST_SLIPS]
        work = partial(_screened, case, claims[case.name], pool)
        passed = budget.share(0.8).map(work, slips, _first_batch(case, pool))
        tried |= {slip.changes for slip in slips[: len(passed)]}
        survivors = {
            (slip.changes, *(case.values[name] for name, _ in slip.changes)): slip
            for slip, good in zip(slips, passed, strict=False)
            if good
        }
        fresh = [(slip, case) for key, slip in survivors.items() if key not in seen][:_MOST_VERIFIED]
        found += _verified(fresh, cases, claims, pool, budget)
        seen |= survivors.keys()
    return found, len(tried)


def _verified(
    candidates: list[tuple[Slip, Case]],
    cases: list[Case],
    claims: Mapping[str, list[Claim]],
    pool: Workers,
    budget: Budget,
) -> list[Explanation]:
    """First on the row that each came from, and then on all."""
    outcomes = budget.share(0.5).map(
        lambda batch: examine([trial(case, slip.changes) for slip, case in batch], pool, "checking the survivors"),
        candidates,
        _first_batch(cases[0], pool),
    )
    scopes = [
        (slip, case, _sharing(cases, case, slip))
        for (slip, case), found in zip(candidates, outcomes, strict=False)
        if holds(found)
    ]
    scopes = scopes[: max(_MOST_VERIFIED // len(cases), 5)]

    def weigh(batch: Sequence[tuple[Slip, Case, list[Case]]]) -> list[Explanation | None]:
        trials = [trial(row, slip.changes) for slip, _, rows in batch for row in rows]
        results = iter(examine(trials, pool, "checking every row"))
        return [_weigh(slip, case, {row.name: next(results) for row in rows}, claims) for slip, case, rows in batch]

    weighed = budget.map(weigh, scopes, 2)
    return [explanation for explanation in weighed if explanation]


def _screened(case: Case, claims: list[Claim], pool: Workers, slips: Sequence[Slip]) -> list[bool]:
    return screen(case, claims, [trial(case, slip.changes) for slip in slips], pool)


def _first_batch(case: Case, pool: Workers) -> int:
    """Few enough to be quick, however slow each turns out to be."""
    return 32 if all(one.batched(case.problem) for one in analyses_for(case.published)) else pool.jobs


def _sharing(cases: list[Case], origin: Case, slip: Slip) -> list[Case]:
    """The cases that are printed with the same values as `origin`, and so would share the slip."""
    names = [name for name, _ in slip.changes]
    return [
        case
        for case in cases
        if any(name in typed_values(case) for name in names)
        and all(case.values[name] == origin.values[name] for name in names)
    ]


def _weigh(
    slip: Slip, origin: Case, after: Mapping[str, list[Claim] | None], before: Mapping[str, list[Claim]]
) -> Explanation | None:
    failing = [name for name in after if fails(before[name])]
    fixed = [name for name in failing if holds(after[name])]
    kept = [name for name in after if holds(before[name])]
    cost = slip.cost + math.log2(math.comb(len(failing), len(fixed)))
    if not all(holds(after[name]) for name in kept):
        # It breaks a row that held. That is still possible if the value is typed again for each row or block.
        retyped = all(name in origin.parameters.local for name, _ in slip.changes)
        if not retyped or not any(is_numeric(claim) for claim in before[origin.name]):
            return None
        kept, cost = [], cost + 1
    if not fixed or 2 * len(fixed) < len(failing):
        return None
    cases = tuple(name for name in after if name in fixed or name in kept)
    lines = tuple(
        Line(name, *pair)
        for name in cases
        for pair in zip(informative(before[name]), informative(after[name] or []), strict=True)
    )
    bits, caution = gain(lines), ""
    if bits - cost < CONVINCING:
        wrong = [line for line in lines if not line.before.holds]
        everything = len(fixed) == sum(map(fails, before.values()))
        if len(wrong) < 2 or not everything or any(is_numeric(line.before) for line in lines):
            return None
        caution = f"{len(lines)} printed words are weak evidence, and other slips fit them as well"
    changes = tuple((name, origin.parameters.text(name), new) for name, new in slip.changes)
    digits = gain(line for line in lines if is_numeric(line.before)) * math.log10(2)
    return Explanation("parameters", slip.kind, changes, cases, bits - cost, digits, lines, caution)
