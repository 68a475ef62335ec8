"""Claims about a scan: bifurcation values, intervals, and sequences of attractors."""

from __future__ import annotations

from collections.abc import Sequence

from switchsim.analysis.branches.results import Interval, Scan
from switchsim.analysis.problem import Problem, Span
from switchsim.claims.verdicts import CLOSE, Claim, on_number, on_words, undecided, units, verdict, worst
from switchsim.config.published import LOCAL, Printed, Statement

UNPRINTED = Statement("bifurcation", "not printed")


def judge_scan(statements: Sequence[Statement], problem: Problem, scan: Scan) -> list[Claim]:
    """One claim for each statement about the scan, in order; then one for each point that the paper lacks."""
    values = [one for one in statements if one.kind == "bifurcation"]
    paired, unprinted = _bifurcations(values, problem.varied, scan)
    claims = []
    for one in statements:
        if one.kind == "bifurcation":
            claims.append(paired.pop(0))
        elif one.kind == "interval":
            claims.append(_interval(one, problem, scan))
        elif one.kind == "sequence":
            claims.append(_sequence(one, scan))
    return [_unless_in_doubt(claim, problem, scan) for claim in claims] + unprinted


def _unless_in_doubt(claim: Claim, problem: Problem, scan: Scan) -> Claim:
    """A scan that failed in part can confirm a figure. Where it failed, it can neither refute one nor confirm an
    absence."""
    statement, span = claim.statement, problem.varied
    if claim.verdict == "undecided" or (claim.holds and any(statement.figures)):
        return claim
    low, high = span.low, span.high
    if statement.figures:
        first, last = statement.figures[0], statement.figures[-1]
        low, high = first.value - CLOSE * first.unit if first else low, last.value + CLOSE * last.unit if last else high
    failures = [failure for failure in scan.failures if failure.reaches(low, high)]
    if statement.subject in LOCAL:  # these are about the coexistence equilibria alone
        failures = [failure for failure in failures if failure.may_hide(problem.model.states)]
        neutral = [one for one in scan.intervals if one.behaviour == "neutral" and one.low < high and low < one.high]
        if neutral and statement.subject == "stable" and statement.figures:
            return undecided(claim, "the equilibrium is neutral there, and the eigenvalues cannot decide")
    return undecided(claim) if failures else claim


def leading_values(scan: Scan) -> list[float]:
    """The values of the bifurcations that bound intervals, each once."""
    edges = {edge for interval in scan.intervals for edge in interval[:2]}
    return _distinct(sorted(point.value for point in scan.points if point.value in edges))


def _distinct(values: list[float]) -> list[float]:
    return [value for i, value in enumerate(values) if not _among(value, values[:i])]


def _bifurcations(statements: list[Statement], span: Span, scan: Scan) -> tuple[list[Claim], list[Claim]]:
    """Pair printed with computed values, one to one: those that agree first, then the nearest leading ones."""
    leading = leading_values(scan)
    if not any(one.figures for one in statements):
        return [on_words(one, leading or None, not leading) for one in statements], []
    values = leading + [
        value for value in _distinct([point.value for point in scan.points]) if not _among(value, leading)
    ]
    figures = {i: one.figures[0] for i, one in enumerate(statements) if one.figures and one.figures[0]}
    options = sorted(
        (verdict(figure, value) == "differs", j >= len(leading), abs(value - figure.value), i, j)
        for i, figure in figures.items()
        for j, value in enumerate(values)
    )
    partner: dict[int, int] = {}
    for differs, _, _, i, j in options:
        # Mirror-image points share a value, which a paper may well print twice.
        twins = sum(_among(point.value, [values[j]]) for point in scan.points) if not differs else 1
        if differs and not span.low <= figures[i].value <= span.high:
            continue
        if i not in partner and list(partner.values()).count(j) < twins:
            partner[i] = j
    claims = [on_number(one, values[partner[i]] if i in partner else None) for i, one in enumerate(statements)]
    for i, figure in figures.items():
        if i not in partner and not span.low <= figure.value <= span.high:
            claims[i] = claims[i]._replace(verdict="undecided", remark="it lies outside the range that was scanned")
    spare = [value for j, value in enumerate(leading) if j not in partner.values()]
    return claims, [Claim(UNPRINTED, value, "differs") for value in spare]


def _among(value: float, values: list[float]) -> bool:
    return any(abs(value - other) <= 1e-9 * abs(other) for other in values)


def _interval(statement: Statement, problem: Problem, scan: Scan) -> Claim:
    """Compare both ends with those of the computed interval of that behaviour that overlaps the printed one most.

    A bare `steady` or `periodic` is read as papers mean it: with every species present.
    """
    span, whole = problem.varied, statement.subject in ("steady", "periodic", "irregular")
    found = [
        one
        for one in scan.intervals
        if one.behaviour == statement.subject and (not whole or one.present == problem.model.states)
    ]
    if not statement.figures:
        return on_words(statement, [list(one[:2]) for one in found] or None, not found)
    first, last = statement.figures
    low, high = first.value if first else span.low, last.value if last else span.high
    if low > high:
        return Claim(statement, None, "differs", remark="it is printed backwards")
    best = max(found, key=lambda one: min(one.high, high) - max(one.low, low), default=None)
    if best is None:
        return Claim(statement, None, "differs")
    ends = [_end(figure, best, side, span) for side, figure in enumerate(statement.figures)]
    overall = worst(result for result, _ in ends)
    if min(best.high, high) < max(best.low, low) and overall == "differs":
        return Claim(statement, None, "differs")
    remark = "an end lies outside the range that was scanned, or within the precision of the edge" * (
        overall == "undecided"
    )
    return Claim(statement, list(best[:2]), overall, max((d for _, d in ends if d is not None), default=None), remark)


def _end(figure: Printed | None, interval: Interval, side: int, span: Span) -> tuple[str, float | None]:
    edge, limit, blur = (
        (interval.low, span.low, interval.uncertainty[0])
        if side == 0
        else (interval.high, span.high, interval.uncertainty[1])
    )
    if figure is None or figure.value == limit:  # not a measured figure: the interval runs to the end of the range
        return "match" if edge == limit else "differs", None
    if edge == limit and (figure.value < limit if side == 0 else figure.value > limit):
        # A figure far beyond the range is a slip of the pen, not a claim about values that were never scanned.
        return "undecided" if abs(figure.value - limit) <= 100 * (span.high - span.low) else "differs", None
    failing = {verdict(figure, edge + shift) == "differs" for shift in (-blur, blur)}
    return verdict(figure, edge) if len(failing) == 1 else "undecided", units(figure, edge)


def _sequence(statement: Statement, scan: Scan) -> Claim:
    steps = [(one.behaviour, *one.present) for one in scan.intervals]
    text = ", ".join(" ".join((*step[1:], step[0])) for step in steps)
    return on_words(statement, text, tuple(steps) == statement.words)
