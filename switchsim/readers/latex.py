"""A pasted block of LaTeX equations. An ambiguous reading is settled by the rest of the block, and noted."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from switchsim import limits
from switchsim.errors import InputError
from switchsim.model.derivative import over, times
from switchsim.model.expression import ONE, Expr, apply, names, number, substitute
from switchsim.model.spelling import GREEK
from switchsim.model.unsupported import unsupported
from switchsim.readers.draft import Draft, located, too_large
from switchsim.readers.latex_expressions import Block, Parser
from switchsim.readers.latex_indices import spelt_out, take_ranges
from switchsim.readers.latex_statements import statements
from switchsim.readers.latex_tokens import OPENERS, Token

# Left-hand sides, with their tokens joined by spaces: a factor, then the state, and the name of the time.
_D, _CLOCK = r"(?:d|\\partial)", r"(?P<time>\w+)"
_RATES = [
    rf"(?P<factor>.*?)\\frac \{{ {_D} (?P<state>.+) \}} \{{ {_D} {_CLOCK} \}}",
    rf"(?P<factor>.*?)\\frac (?:\{{ {_D} \}}|d) \{{ {_D} {_CLOCK} \}} (?P<state>.+)",
    rf"(?P<factor>|.* ){_D} (?P<state>.+) / {_D} {_CLOCK}",
    r"(?P<factor>.*?)\\dot (?P<state>.+)",
    r"(?P<factor>.*?)(?<![^ ])(?P<state>[^\W\d]\w* (?:_ (?:\w+|\{ [^{}]* \}) )?"
    r"(?:'|\^ '|\^ \{ ' \})(?: _ .+?)?(?: \( \w+ \))?)",
]
_OTHER = {
    "order": r"\\ddot|' '|\\frac \{ d \^ (?:\{ )?[2-9] (?![./])",
    "fractional": r"(?:^| )[dD] (?:_ (?:\w+|\{ [^{}]* \}) )?\^",
    "map": r"[{(] \w \+ 1 [})]",
}
_MOST_CHARACTERS = limits.FILE_BYTES // 20
_MOST_STATEMENTS = 2 * limits.STATES + limits.PARAMETERS + limits.DEFINITIONS
_LONGEST_SIDE = 200  # tokens, on the left


class _Equation(NamedTuple):
    """`role` is rate, start or definition. A rate is `right` divided by `factor`."""

    role: str
    name: str
    formals: tuple[str, ...]
    factor: list[Token]
    right: list[Token]
    line: int


def read_latex(text: str, file: str) -> Draft:
    if len(text) > _MOST_CHARACTERS:
        cause = f"the text is over the limit of {_MOST_CHARACTERS:,} characters"
        raise InputError(cause, "Paste only the equations.", file, 1)
    draft, block = Draft(file), Block(times=set())
    text, ranges = take_ranges(text, file)
    found = []
    for statement in _with_variants_merged(statements(text, file), block):
        with located(file, statement[0].line):
            found += spelt_out(statement, ranges, block.notes)
            if len(found) > _MOST_STATEMENTS:
                raise InputError(f"there are more than {_MOST_STATEMENTS:,} equations", "Paste just one system.")
    found = _with_long_names(found)
    equations, clocks = [], {"t"}
    for statement in found:
        with located(file, statement[0].line):
            equations.append(_equation(statement, clocks, block))
    block.states = [one.name for one in equations if one.role == "rate"]
    block.functions = {one.name: one.formals for one in equations if one.formals}
    block.quantities = [one.name for one in equations if one.role == "definition"]
    if len(clocks - {"t"}) > 1 or clocks & set(block.states):
        with located(file, equations[0].line):
            raise unsupported("partial", ", ".join(sorted(clocks)))
    block.times = clocks - set(block.quantities)
    for equation in equations:
        with located(file, equation.line):
            _enter(draft, equation, block)
    _settle_constants(draft, block)
    trees = [*draft.rates.values(), *draft.start.values(), *filter(None, draft.parameters.values())]
    used = [name for tree in trees for name in _in_order(tree)]
    used += [
        x for key, tree in draft.definitions.items() for x in _in_order(tree) if x not in draft.functions.get(key, ())
    ]
    declared = {*draft.rates, *draft.definitions}
    draft.parameters = {name: draft.parameters.get(name) for name in (*used, *draft.parameters) if name not in declared}
    if draft.start.keys() != draft.rates.keys() and draft.start:
        block.notes.append(f"Only {', '.join(draft.start)} had an initial value, so no start is given.")
        draft.start = {}
    draft.notes = block.notes
    return draft


def _in_order(expr: Expr) -> list[str]:
    return [expr.name] if expr.op == "name" else [name for arg in expr.args for name in _in_order(arg)]


def _with_variants_merged(found: list[list[Token]], block: Block) -> list[list[Token]]:
    """varepsilon is epsilon, unless the block has both."""
    letters = {token.text for statement in found for token in statement if token.kind == "letter"}
    variants = {f"var{name}": name for name in GREEK if f"var{name}" in letters}
    block.notes += [f"{a} and {b} are taken to differ, since both appear." for a, b in variants.items() if b in letters]
    variants = {a: b for a, b in variants.items() if b not in letters}
    return [[token._replace(text=variants.get(token.text, token.text)) for token in statement] for statement in found]


def _sides(statement: list[Token]) -> list[list[Token]]:
    sides: list[list[Token]] = [[]]
    depth = 0
    for token in statement:
        depth += (token.text in OPENERS) - (token.text in OPENERS.values())
        if token.text == "=" and not depth:
            sides.append([])
        else:
            sides[-1].append(token)
    return sides


def _spaced(tokens: list[Token]) -> str:
    return " ".join(token.text for token in tokens)


def _as_rate(left: list[Token]) -> re.Match[str] | None:
    text = _spaced(left[:_LONGEST_SIDE])
    return next(filter(None, (re.fullmatch(pattern, text) for pattern in _RATES)), None)


def _with_long_names(found: list[list[Token]]) -> list[list[Token]]:
    """A state that is written with several letters, as in d[ES]/dt or dIL/dt, is one name wherever it stands."""
    rates = filter(None, (_as_rate(_sides(statement)[0]) for statement in found))
    spellings = [
        one[0].split() for rate in rates if (one := re.match(r"\[(?: \w+)+ \]|[A-Za-z](?: [A-Za-z]\b)+", rate["state"]))
    ]
    for spelling in sorted(spellings, key=len, reverse=True)[: limits.STATES]:
        for statement in found:
            for i in reversed(range(len(statement))):
                if [token.text for token in statement[i : i + len(spelling)]] == spelling:
                    statement[i : i + len(spelling)] = [
                        Token("letter", "".join(spelling).strip("[]"), statement[i].line)
                    ]
    return found


def _equation(statement: list[Token], clocks: set[str], block: Block) -> _Equation:
    left, *rights = _sides(statement)
    text, line = _spaced(left), statement[0].line
    if not rights or len(left) > _LONGEST_SIDE:
        raise InputError(f"'{text.replace(' ', '')[:40]}' is not an equation", "Remove it, or complete it.")
    for feature in (feature for feature, pattern in _OTHER.items() if re.search(pattern, text)):
        raise unsupported(feature, text.replace(" ", ""))
    right = max(rights, key=len)
    if len(right) > limits.EXPRESSION_CHARACTERS // 4:
        raise too_large()
    if len(rights) > 1:
        block.notes.append(f"Line {line} has several right-hand sides. The longest is used.")
    if rate := _as_rate(left):
        clocks |= {rate.groupdict().get("time") or "t"}
        first = len(text[: rate.start("state")].split())
        state = rate["state"].split()
        return _Equation(
            "rate", _state(left[first : first + len(state)]), (), left[: len(rate["factor"].split())], right, line
        )
    if left and left[0].text == "d" and re.search(r"\bd [WB]\b", _spaced(right)):
        raise unsupported("noise", "dW")
    parser = Parser(left, Block(times=()))
    name = parser.name()
    if parser.skip("(", "0", ")") and not parser.peek():
        return _Equation("start", name, (), [], right, line)
    formals: list[str] = []
    while parser.skip(",") if formals else parser.skip("("):
        formals.append(parser.name())
    if (formals and not parser.skip(")")) or parser.peek():
        raise InputError(f"'{text.replace(' ', '')[:40]}' is not a derivative or a name", "Put just one on the left.")
    return _Equation("definition", name, () if formals == ["t"] else tuple(formals), [], right, line)


def _state(tokens: list[Token]) -> str:
    """x1, from x_1, {x}_1, {x_1}(t), x'_1 and the like."""
    text = re.sub(r" \^ \{ ' \}| (?:\^ )?'| \( \w+ \)", "", _spaced(tokens))
    text = re.sub(r"^[{(] ((?:[^{}()]|\{ [^{}]* \})+) [})]", r"\1", text)
    kinds = {token.text: token for token in tokens}
    parser = Parser([kinds[word] for word in text.split()], Block(times=()))
    name = parser.name()
    if parser.peek() == "(":
        raise unsupported("partial", text.replace(" ", ""))
    if parser.peek():
        raise parser.unexpected()
    return name


def _enter(draft: Draft, equation: _Equation, block: Block) -> None:
    name, tree = equation.name, Parser(equation.right, block).whole()
    if equation.role == "start":
        if name not in block.states:
            raise InputError(f"'{name}' has an initial value, and no equation", "Add its equation.")
        draft.start[name] = tree
    elif name in (*draft.rates, *draft.definitions, *draft.parameters):
        raise InputError(f"'{name}' has two equations", "Paste just one system.")
    elif equation.role == "rate":
        draft.rates[name] = _divided(tree, Parser(equation.factor, block).whole()) if equation.factor else tree
    elif equation.formals or names(tree):
        draft.definitions[name] = tree
        draft.functions |= {name: equation.formals} if equation.formals else {}
    else:
        draft.parameters[name] = tree


def _divided(rate: Expr, factor: Expr) -> Expr:
    """A rate per head, (1/N) dN/dt, is multiplied by N."""
    if factor.op == "mul" and len(factor.args) == 2 and factor.args[0] == ONE and factor.args[1].op == "inv":
        return times(factor.args[1].args[0], rate)
    return times(rate, over(factor))


def _exponentials(expr: Expr) -> Expr:
    expr = expr._replace(args=tuple(map(_exponentials, expr.args)))
    return apply("exp", expr.args[1]) if expr.op == "pow" and expr.args[0].name == "e" and names(expr.args[1]) else expr


def _has_circle(expr: Expr) -> bool:
    """Whether pi stands where the constant would: as a multiple, or within a sine."""
    direct = expr.op == "mul" and expr.args[0].op == "number" and any(arg.name == "pi" for arg in expr.args)
    return direct or (expr.op in ("sin", "cos", "tan") and "pi" in names(expr)) or any(map(_has_circle, expr.args))


def _settle_constants(draft: Draft, block: Block) -> None:
    """e and pi may be the constants, or parameters."""
    declared = {*draft.rates, *draft.definitions, *draft.parameters}
    sections = (draft.rates, draft.definitions)
    trees = [tree for section in sections for tree in section.values()]
    circle = "pi" not in declared and any(map(_has_circle, trees))
    powers = "e" not in draft.rates and any(_exponentials(tree) != tree for tree in trees)
    for section in sections:
        for name, tree in section.items():
            tree = _exponentials(tree) if powers else tree
            section[name] = substitute(tree, {"pi": number(math.pi)}) if circle else tree
    left = set().union(*(names(tree) for section in sections for tree in section.values())) - declared
    block.notes += ["e^x is read as the exponential."] if powers else []
    block.notes += ["pi is read as the constant."] if circle else []
    block.notes += [f"{name} is read as a parameter, and not as the constant." for name in ("e", "pi") if name in left]
