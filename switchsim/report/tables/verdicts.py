"""How claims read in a table: their cells, their footnotes and their summary."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from switchsim.claims.verdicts import Claim
from switchsim.config.schema import Erratum
from switchsim.report.formats.data import tally
from switchsim.report.sheet import Table, counted, exact, figure, span
from switchsim.report.tables.layout import CORRECTED
from switchsim.study.commands import Computed, Row, Study


def digits_for(claim: Claim, value: float, fewest: int = 7) -> int:
    """Enough significant digits to show two beyond the last printed one."""
    unit = min((one.unit for one in claim.statement.figures if one), default=math.inf)
    needed = (
        math.floor(math.log10(abs(value))) - math.floor(math.log10(unit) + 0.5) + 3 if value and unit < math.inf else 0
    )
    return min(max(fewest, needed), 12)


def computed_text(claim: Claim) -> str:
    value = claim.computed
    if isinstance(value, float):
        return figure(value, digits_for(claim, value), zeros=True)
    if not isinstance(value, list):
        return value if value is not None else "?" if claim.verdict == "undecided" else "none"
    if claim.statement.kind == "bifurcation":
        return "\n".join(figure(one, 7) for one in value)
    parts = value if isinstance(value[0], list) else [value]
    return "\n".join(span(low, high, max(digits_for(claim, end, 6) for end in (low, high))) for low, high in parts)


def subject(claim: Claim) -> str:
    statement = claim.statement
    if statement.kind in ("equilibrium", "final"):
        return f"{statement.kind} {statement.subject}"
    return statement.subject if statement.kind == "interval" else statement.kind


def erratum_text(erratum: Erratum) -> str:
    changes = [f"{name} = {node.value}" for name, node in erratum.changes.items()]
    changes += [f"{new} for {old}" for old, new in erratum.figures.items()]
    return f"Erratum, read {', '.join(changes)}. {erratum.reason}"


class Footnotes:
    """Numbers each erratum and note once. A note on every row needs no number."""

    def __init__(self, study: Study) -> None:
        texts = [[*map(erratum_text, row.case.errata), *row.case.notes] for row in study.rows]
        self._general = [note for note in study.rows[0].case.notes if all(note in row.case.notes for row in study.rows)]
        numbered = dict.fromkeys(text for own in texts for text in own if text not in self._general)
        self._numbers = {text: number for number, text in enumerate(numbered, 1)}
        self._own = {row.case.name: own for row, own in zip(study.rows, texts, strict=True)}
        self._corrected = any(row.corrected or any(claim.corrected for claim in row.claims) for row in study.rows)

    def marks(self, row: Row) -> str:
        numbers = sorted(self._numbers[text] for text in set(self._own[row.case.name]) if text in self._numbers)
        return f" [{','.join(map(str, numbers))}]" if numbers else ""

    def texts(self) -> tuple[str, ...]:
        key = [f"{CORRECTED} marks the same row once its erratum is applied."] * self._corrected
        return (*key, *(f"[{number}] {text}" for text, number in self._numbers.items()), *self._general)


def claims_table(
    heading: str, entries: Iterable[tuple[Row, Sequence[Claim]]], footnotes: Footnotes, named: bool
) -> list[Table]:
    """A table of claims, or nothing if there are none."""
    rows = []
    for row, claims in entries:
        for i, claim in enumerate(claims):
            label, marks = (row.case.name, footnotes.marks(row)) if i == 0 else ("", "")
            rows.append(
                [label] * named + [subject(claim), claim.statement.text, computed_text(claim), claim.verdict + marks]
            )
            if other := claim.corrected:
                rows.append([""] * named + [CORRECTED, other.statement.text, computed_text(other), other.verdict])
    columns = ["case"] * named + ["claim", "printed", "computed", "verdict"]
    return [Table(heading, columns, rows, prose=("case", "printed", "computed"))] if rows else []


def counts_text(counts: dict[str, int]) -> str:
    return ", ".join(f"{count} {verdict}" for verdict, count in counts.items() if count)


def summary(study: Study) -> str:
    values = [claim for claim in study.claims if claim.statement.kind == "bifurcation" and claim.statement.figures]
    others = [
        claim for claim in study.claims if not (claim.statement.kind == "bifurcation" and claim.statement.figures)
    ]
    kinds = (("printed value", values), ("other claim" if values else "printed claim", others))
    sentences = [f"{counted(len(claims), noun)}: {counts_text(tally(claims))}." for noun, claims in kinds if claims]
    incomplete = sum(any(version.failures for version in row.versions) for row in study.rows)
    return " ".join([*sentences, *([f"{counted(incomplete, 'case')} incomplete or undecided."] if incomplete else [])])


def caveats(version: Computed) -> list[str]:
    """What a reader must know about one result: its totals, its bounds, its failures and its remarks."""
    structure, texts = version.structure, []
    totals = [text if math.isnan(value) else f"{text} = {exact(value)}" for text, value in structure.totals]
    if totals:
        texts.append(f"Conserved: {'; '.join(totals)}.")
    texts += [f"{state} is an angle, with period {figure(period)}." for state, period in structure.angles]
    if bounds := [f"{one.name} in {span(one.low, one.high)}" for one in version.problem.search.bounds]:
        texts.append(f"Equilibria were sought only for {', '.join(bounds)}.")
    texts += [f"Incomplete: {why}" for why in version.failures if not why.startswith("undecided: ")]
    return texts + [f"Note: {remark.removesuffix('.')}." for remark in version.result.remarks]
