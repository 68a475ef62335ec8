"""Output paths: checked before the work begins, and replaced whole or not at all."""

from __future__ import annotations

import os
import re
from pathlib import Path

from switchsim.errors import InputError

FORMATS = {".txt": "table", ".csv": "csv", ".json": "json", ".md": "markdown", ".tex": "latex"}
FIGURES = ("png", "svg", "pdf")


def check_writable(path: Path) -> None:
    folder = path.parent
    if os.path.isdir(path):
        raise InputError("this is a folder", "Give the name of a file.", str(path))
    if not os.path.isdir(folder):
        raise InputError(f"the folder '{folder}' does not exist", "Create it, or choose another path.", str(path))


def figure_format(path: Path) -> str:
    if (suffix := path.suffix.lower()[1:]) not in FIGURES:
        raise InputError("the kind of figure is not known from this name", "End it in .png, .svg or .pdf.", str(path))
    return suffix


def slug(text: str) -> str:
    """A file name that is safe anywhere, whatever the text."""
    name = re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")[:60] or "untitled"
    return f"{name}_" if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d|readme", name) else name


def replace(path: Path, content: str | bytes) -> None:
    data = content.encode() if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{target.name[:100]}.{os.getpid()}.tmp")
    try:
        if path.exists() and not path.is_file():  # a device or a pipe, which must not be replaced by a file
            path.write_bytes(data)
            return
        try:
            temporary.write_bytes(data)
            if target.exists():
                temporary.chmod(target.stat().st_mode)
            os.replace(temporary, target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", "Choose another path.", str(path)) from None
