"""Definitions and functions written out in full, with a check on the size before anything is built."""

from __future__ import annotations

from collections.abc import Mapping

from switchsim import limits
from switchsim.model.expression import Expr, substitute, symbol, tree_size, widest_product
from switchsim.notation.document import Node

Size = tuple[int, int]


def formal(position: int) -> str:
    """The name of a function's argument within its body. No name in a config can hold a space."""
    return f"argument {position}"


class Expansion:
    def __init__(self, full: Mapping[str, Expr] | None = None) -> None:
        self.full = dict(full or {})
        self._sizes = {name: tree_size(expr, {}) for name, expr in self.full.items()}

    def define(self, name: str, expr: Expr, node: Node, formals: tuple[str, ...] = ()) -> None:
        body = substitute(expr, {one: symbol(formal(i)) for i, one in enumerate(formals)})
        self.full[name], self._sizes[name] = self.of(body, node), self._size(body, node)

    def of(self, expr: Expr, node: Node) -> Expr:
        self._size(expr, node)
        result = self._written_out(expr)
        if widest_product(result)[1] > limits.FACTORS:
            cause = f"a product here has more bracketed factors than the limit of {limits.FACTORS}"
            raise node.error(cause, "Multiply some of them out.")
        return result

    def _written_out(self, expr: Expr) -> Expr:
        if expr.op == "name":
            return self.full.get(expr.name, expr)
        args = tuple(map(self._written_out, expr.args))
        if expr.op == "call":
            return substitute(self.full[expr.name], {formal(i): arg for i, arg in enumerate(args)})
        return expr._replace(args=args)

    def _size(self, expr: Expr, node: Node) -> Size:
        parts = [self._size(arg, node) for arg in expr.args]
        if expr.op == "call":
            count, depth = tree_size(self.full[expr.name], {formal(i): part for i, part in enumerate(parts)})
            count = max(count, sum(nodes for nodes, _ in parts))  # an argument is built even if it is not used
        elif parts:
            count = 1 + sum(nodes for nodes, _ in parts)
            depth = 1 + max(deep for _, deep in parts)
        else:
            count, depth = self._sizes.get(expr.name, (1, 1))
        if count > limits.EXPRESSION_NODES or depth > 2 * limits.EXPRESSION_DEPTH:
            limit = f"{limits.EXPRESSION_NODES:,} operations or {2 * limits.EXPRESSION_DEPTH} levels"
            raise node.error(f"written out in full, this is over the limit of {limit}", "Simplify the definitions.")
        return count, depth
