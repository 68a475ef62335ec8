import re

from helpers import ROOT

import switchsim

LAYERS = [
    "cli",
    "api",
    "report",
    "diagnosis",
    "study",
    "claims",
    "config",
    "analysis",
    "model",
    "errors",
    "limits",
    "version",
]
SOURCES = [
    path for path in (ROOT / "switchsim").rglob("*.py") if path.parent.name != "switchsim" or path.stem in LAYERS
]


def test_imports_run_one_way():
    for path in SOURCES:
        layer = path.relative_to(ROOT / "switchsim").parts[0].removesuffix(".py")
        for imported in re.findall(r"from switchsim(?:\.| import )(\w+)", path.read_text()):
            assert LAYERS.index(imported) >= LAYERS.index(layer), f"{path} imports {imported}"


def test_only_the_examples_in_the_help_name_a_paper():
    assert [path.name for path in SOURCES if re.search("bhatt|braza|naji", path.read_text(), re.IGNORECASE)] == [
        "app.py"
    ]


def test_the_exported_names():
    commands = ["diagnose", "equilibrium", "reproduce", "scan", "simulate", "stability"]
    assert switchsim.__all__ == ["InputError", "Result", "__version__", *commands]
    assert all(callable(getattr(switchsim, name)) for name in commands)
