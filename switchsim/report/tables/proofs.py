"""What was proved, in a line or two."""

from __future__ import annotations

from switchsim.analysis.proofs.results import UNASKED_BUDGET, Proof
from switchsim.claims.kinds.bifurcation import Bifurcation
from switchsim.notation.text import counted, span_text
from switchsim.study.run import Study

_ELSEWHERE = "in the boxes that the JSON gives"
_MOST_REASONS = 4
_MOST_STATES = 3  # whose ranges are spelt out


def _where(proofs: list[Proof]) -> str:
    boxes = [proof.box for proof in proofs if proof.box]
    common = {
        name: (max(box[name][0] for box in boxes), min(box[name][1] for box in boxes))
        for name in boxes[0]
        if all(name in box for box in boxes)
    }
    if len(common) != max(map(len, boxes)) or any(low >= high for low, high in common.values()):
        return _ELSEWHERE
    if len(common) > _MOST_STATES or len(set(common.values())) == 1:
        low = max(low for low, _ in common.values())
        high = min(high for _, high in common.values())
        return f"with each state {'0 or ' if low > 0 else ''}in {span_text(low, high)}" if low < high else _ELSEWHERE
    return "for " + ", ".join(f"{name} in {span_text(*ends)}" for name, ends in common.items())


def proof_notes(study: Study) -> list[str]:
    found = [(row.case, proof) for row in study.rows for version in row.versions for proof in version.proofs]
    if not found:
        return []
    asked = study.config.cases[0].problem.search.proof > UNASKED_BUDGET
    lists = [one for _, one in found if one.box]
    scans = [one for _, one in found if not one.box]
    texts = []
    if complete := [one for one in lists if one.complete]:
        share = "" if len(complete) == len(lists) else f" in {len(complete)} of {len(lists)} cases"
        signs = " and their stability" if asked and all(one.proved for one in lists) else ""
        texts.append(f"Proved{share}: all the equilibria {_where(complete)}{signs}.")
    if scans and all(one.proved for one in scans):
        texts.append("Proved: each bifurcation point that is listed, to 1e-9.")
    if asked and (claims := study.claims):
        values = [one for one in claims if isinstance(one.statement, Bifurcation) and one.statement.numbers]
        counts = [
            f"{sum(one.proved for one in part)} of {counted(len(part), noun)}"
            for part, noun in ((values, "printed value"), ([] if values else claims, "claim"))
            if part
        ]
        texts.append(f"The verdict is proved for {counts[0]}.")
    reasons = [(case, one) for case, one in found if not (one.proved if asked else one.complete)]
    for case, proof in reasons[: _MOST_REASONS if asked else 1]:
        where = f", in {case.name}" if len(study.rows) > 1 else ""
        more = " Try --prove." if not asked and "budget" in proof.reason else ""
        texts.append(f"Not proved{'' if asked else ' complete'}{where}: {proof.reason}.{more}")
    return [" ".join(texts)]
