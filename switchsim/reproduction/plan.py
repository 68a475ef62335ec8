"""What a config asks to have run."""

from __future__ import annotations

from collections.abc import Iterator

from switchsim.claims.statement import Topic
from switchsim.commands.entry import Command
from switchsim.commands.map import MAP_COMMAND
from switchsim.commands.scan import SCAN_COMMAND
from switchsim.commands.sensitivity import SENSITIVITY
from switchsim.commands.simulate import SIMULATE
from switchsim.commands.stability import STABILITY
from switchsim.config.schema import Case, Config

FORMULAS = "check"
COMMANDS = {command.name: command for command in (SCAN_COMMAND, SIMULATE, STABILITY, SENSITIVITY, MAP_COMMAND)}


def _commands(case: Case) -> Iterator[Command]:
    topics = {statement.topic for statement in case.published}
    scanned = case.problem.span is not None
    if scanned:
        yield SCAN_COMMAND
    if case.problem.grid:
        yield MAP_COMMAND
    # Beside a map, or a scan of trajectories, `simulate` only gives those runs their start.
    many = case.problem.grid or (scanned and case.problem.follow == "trajectory")
    if Topic.RUN in topics or ("simulate" in case.asks and not many):
        yield SIMULATE
    elif topics & {Topic.POSITION, Topic.STABILITY} or not (scanned or many):
        yield STABILITY
    if Topic.SENSITIVITY in topics:
        yield SENSITIVITY


def commands_for(config: Config) -> dict[str, Config]:
    """Each command that is asked for, with the config cut down to the cases that ask. No claim falls to two."""
    cases: dict[str, list[Case]] = {}
    for case in config.cases:
        for command in _commands(case):
            cases.setdefault(command.name, []).append(case)
    parts = {name: config._replace(cases=cases[name], algebra=None) for name in COMMANDS if name in cases}
    if config.algebra is None:
        return parts
    idle = not any(case.published or case.asks for case in config.cases)
    return ({} if idle else parts) | {FORMULAS: config}
