"""Numbers in the cells of a spreadsheet: with decimal commas or points, and every printed digit kept."""

from __future__ import annotations

import re

from switchsim.model.parser import comma_in_number
from switchsim.notation.document import Node

_GROUPS = r"[-+−]?[1-9][0-9]{0,2}(?:%s[0-9]{3})+"
_PLAIN = r"[-+−]?[0-9]*%s[0-9]+(?:[eE][-+]?[0-9]+)?"
_SPACED = re.compile(_GROUPS % "[ '’]" + r"(?:[.,][0-9]+)?")
_COMMA_GROUPED = re.compile(_GROUPS % ",")
_POINT_GROUPED = re.compile(_GROUPS % r"\.")
_COMMA_THEN_POINT = re.compile(_GROUPS % "," + r"\.[0-9]+")
_POINT_THEN_COMMA = re.compile(_GROUPS % r"\." + ",[0-9]+")
_WITH_COMMA = re.compile(_PLAIN % ",")
_WITH_POINT = re.compile(_PLAIN % r"\.")


class Cells:
    """1,234 and 1.234 may each be either number. The other cells of the file, and its separator, say which."""

    def __init__(self, texts: list[str], separator: str) -> None:
        commas = any(_WITH_COMMA.fullmatch(one) and not _COMMA_GROUPED.fullmatch(one) for one in texts)
        self.points = any(_WITH_POINT.fullmatch(one) and not _POINT_GROUPED.fullmatch(one) for one in texts)
        self.commas = commas or (separator == ";" and not self.points and not any(map(_WITH_POINT.fullmatch, texts)))

    def values(self, node: Node) -> list[Node]:
        """A cell may list several, parted by semicolons, line breaks, or a comma and a space."""
        text = node.value.removeprefix("'")  # which keeps a spreadsheet from dropping zeros
        if found := re.fullmatch(r'="(.*)"', text):  # and so does this
            text = found[1]
        parts = [text] if re.search(r"[()\[\]]", text) else re.split(r"\s*(?:;|\n|, )\s*", text)
        return [Node(self._number(part, node), node.file) for part in parts if part] or [node]

    def _number(self, text: str, node: Node) -> str:
        if _SPACED.fullmatch(text):
            return re.sub("[ '’]", "", text).replace(",", ".")
        if _COMMA_THEN_POINT.fullmatch(text):
            return text.replace(",", "")
        if _POINT_THEN_COMMA.fullmatch(text):
            return text.replace(".", "").replace(",", ".")
        if _COMMA_GROUPED.fullmatch(text) and (self.points or not self.commas):
            raise node.error(*comma_in_number(*text.split(",")[:2]))
        if _POINT_GROUPED.fullmatch(text) and self.commas and not self.points:
            remedy = f"Write {text.replace('.', '')} if the point marks thousands, or else {text.replace('.', ',')}."
            raise node.error(f"'{text}' is ambiguous among decimal commas", remedy)
        if _WITH_COMMA.fullmatch(text) or (self.commas and "." not in text):
            return re.sub(r"(?:(?<=[0-9])|^),(?=[0-9])", ".", text)
        return text
