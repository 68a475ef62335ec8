"""`equilibrium`: where the equilibria are."""

from __future__ import annotations

from typing import TYPE_CHECKING

from switchsim.analysis.catalogue import CENSUS
from switchsim.claims.statement import Topic
from switchsim.commands.entry import Command, judging, showing
from switchsim.report.data.equilibria import EQUILIBRIA_CSV, position_fields
from switchsim.report.tables.equilibria import position_tables
from switchsim.study.run import Plan

if TYPE_CHECKING:
    from switchsim.report.figures.drawing import Drawing


def _drawing() -> Drawing:
    from switchsim.report.figures.spectra import POSITIONS

    return POSITIONS


EQUILIBRIUM = Command(
    name="equilibrium",
    plan=Plan(showing(CENSUS), judging(Topic.POSITION)),
    tables=position_tables,
    fields=position_fields,
    tidy=EQUILIBRIA_CSV,
    drawing=_drawing,
    proving=True,
)
