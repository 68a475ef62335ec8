"""The `errata` sections: what should have been printed, and why we think so."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from switchsim.claims.statement import Statement
from switchsim.config.rows import Lineage
from switchsim.config.schema import Erratum
from switchsim.model.spelling import suggestion
from switchsim.notation.document import Node
from switchsim.notation.printed import printed

_KEYS = ("reason", "set", "figure", "cases")


class Errata:
    """Reads each erratum once, however many cases inherit it."""

    def __init__(self, rows: list[Lineage]) -> None:
        self._names = {row.name for row in rows} | {row.block_name for row in rows if row.block_name}
        self._read: dict[int, tuple[Erratum, set[str]]] = {}
        self._unused: dict[tuple[int, str], Node] = {}
        self._used: set[tuple[int, str]] = set()

    def of(self, row: Lineage, published: Iterable[Statement]) -> tuple[Erratum, ...]:
        texts = {one.text for statement in published for one in statement.numbers if one}
        found = []
        for node in (node for level in row.levels if "errata" in level for node in level["errata"].items()):
            if id(node) not in self._read:
                self._read[id(node)] = self._parse(node)
            erratum, cases = self._read[id(node)]
            if not cases or row.name in cases or row.block_name in cases:
                self._unused |= {(id(node), text): node for text in erratum.numbers}
                self._used |= {(id(node), text) for text in erratum.numbers.keys() & texts}
                if erratum.changes or erratum.numbers.keys() & texts:
                    found.append(erratum)
        return tuple(found)

    def check_all_used(self) -> None:
        for (_, text), node in ((key, node) for key, node in self._unused.items() if key not in self._used):
            raise node.error(
                f"the erratum corrects '{text}', which its cases do not print",
                "Copy the figure exactly as it stands under `published`.",
            )

    def _parse(self, node: Node) -> tuple[Erratum, set[str]]:
        entry = node.mapping("an erratum", _KEYS)
        if "reason" not in entry or not entry.keys() & {"set", "figure"}:
            raise node.error("an erratum needs a `reason`, and a `set` or a `figure`", "Add them, or make it a `note`.")
        figures = dict(map(_figure, entry["figure"].items())) if "figure" in entry else {}
        changes: Mapping[str, Node] = entry["set"].mapping("`set`") if "set" in entry else {}
        cases = set()
        for item in entry["cases"].items() if "cases" in entry else ():
            if (name := item.text("a case's name")) not in self._names:
                raise item.error(
                    f"there is no case '{name}'", suggestion(name, sorted(self._names)[:1000]) + "Give a case's name."
                )
            cases.add(name)
        return Erratum(entry["reason"].text("`reason`"), changes, figures), cases


def _figure(node: Node) -> tuple[str, str]:
    entry = node.mapping("`figure`", ("printed", "corrected"))
    if len(entry) < 2:
        raise node.error("`figure` needs both forms", "Write {printed: 0.123, corrected: 0.132}.")
    return printed(entry["printed"]).text, printed(entry["corrected"]).text
