"""The `errata` sections: what should have been printed, and why we think so."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping

from switchsim.claims.statement import Statement
from switchsim.config.models import Equations, function_head, state_named
from switchsim.config.rows import Level, Lineage
from switchsim.config.schema import Erratum
from switchsim.model.spelling import canonical, suggestion
from switchsim.notation.document import Node
from switchsim.notation.numbers import declared
from switchsim.notation.printed import printed

_KEYS = ("reason", "set", "figure", "equations", "define", "formula", "cases")


class Errata:
    """Reads each erratum once, however many cases inherit it."""

    def __init__(self, rows: list[Lineage]) -> None:
        self._names = {row.name for row in rows} | {row.block_name for row in rows if row.block_name}
        self._read: dict[int, tuple[Erratum, set[str]]] = {}
        self._unused: dict[tuple[int, str], Node] = {}
        self._used: set[tuple[int, str]] = set()

    def about_algebra(self, top: Level) -> tuple[Erratum, ...]:
        """Those at the top of the config that correct an equation, a definition or a formula."""
        errata = (self._parse(node)[0] for node in (top["errata"].items() if "errata" in top else ()))
        return tuple(one for one in errata if one.edits or one.formulas)

    def of(self, row: Lineage, published: Iterable[Statement], equations: Equations) -> tuple[Erratum, ...]:
        texts = {one.text for statement in published for one in statement.numbers if one}
        found = []
        for node in (node for level in row.levels if "errata" in level for node in level["errata"].items()):
            if id(node) not in self._read:
                self._read[id(node)] = self._parse(node)
            erratum, cases = self._read[id(node)]
            if not cases or row.name in cases or row.block_name in cases:
                self._unused |= {(id(node), text): node for text in erratum.numbers}
                self._used |= {(id(node), text) for text in erratum.numbers.keys() & texts}
                edits = any(canonical(name) in erratum.edits for name in (*equations.rates, *equations.definitions))
                if erratum.changes or edits or erratum.numbers.keys() & texts:
                    found.append(erratum)
        return tuple(found)

    def check_targets(self, known: Collection[str], formulas: bool) -> None:
        """`known` are the states and definitions of the config, and `formulas` says whether it has any."""
        for erratum, _ in self._read.values():
            for name, node in erratum.edits.items():
                declared(name, node, known, "state or definition")
            if erratum.formulas and not formulas:
                raise erratum.formulas[0].error("the config has no `formulas` to correct", "Add the printed one first.")

    def check_all_used(self) -> None:
        for (_, text), node in ((key, node) for key, node in self._unused.items() if key not in self._used):
            raise node.error(
                f"the erratum corrects '{text}', which its cases do not print",
                "Copy the figure exactly as it stands under `published`.",
            )

    def _parse(self, node: Node) -> tuple[Erratum, set[str]]:
        entry = node.mapping("an erratum", _KEYS)
        if "reason" not in entry or not entry.keys() - {"reason", "cases"}:
            cause = "an erratum needs a `reason`, and a `set` or a `figure`; or `equations`, `define` or `formula`"
            raise node.error(cause, "Add them, or make it a `note`.")
        figures = dict(map(_figure, entry["figure"].items())) if "figure" in entry else {}
        changes: Mapping[str, Node] = entry["set"].mapping("`set`") if "set" in entry else {}
        cases = set()
        for item in entry["cases"].items() if "cases" in entry else ():
            if (name := item.text("a case's name")) not in self._names:
                raise item.error(
                    f"there is no case '{name}'", suggestion(name, sorted(self._names)[:1000]) + "Give a case's name."
                )
            cases.add(name)
        edits = {
            canonical(function_head(state_named(name))[0]): text
            for key in ("equations", "define")
            for name, text in (entry[key].mapping(f"`{key}`") if key in entry else {}).items()
        }
        formulas = tuple(entry["formula"].items()) if "formula" in entry else ()
        return Erratum(entry["reason"].text("`reason`"), changes, figures, edits, formulas), cases


def _figure(node: Node) -> tuple[str, str]:
    entry = node.mapping("`figure`", ("printed", "corrected"))
    if len(entry) < 2:
        raise node.error("`figure` needs both forms", "Write {printed: 0.123, corrected: 0.132}.")
    return printed(entry["printed"]).text, printed(entry["corrected"]).text
