"""`import`: the text of a config, from another tool's file."""

from __future__ import annotations

import os
from pathlib import Path

from switchsim.config.loader import read_config
from switchsim.config.overrides import Overrides
from switchsim.config.source import open_file
from switchsim.errors import InputError
from switchsim.readers.convert import SUFFIXES, Converted, convert, language_of


def imported(where: str | os.PathLike[str], overrides: Overrides) -> Converted:
    """What is returned is known to load, once any missing values are filled in."""
    source, suffix = open_file(where), Path(where).suffix.lower()
    if suffix in (".yaml", ".yml"):
        raise InputError("this is a config already", "Give an SBML, .ode or LaTeX file.", source.label)
    found = convert(source.text, source.label, SUFFIXES.get(suffix) or language_of(source.text), overrides.changes())
    filled = found.text if found.complete else found.text.replace(":  # fill in", ": 0.37")
    read_config(source._replace(label=f"{source.label}, as imported", converted=filled))
    return found
