"""Output paths: checked before the work begins, and replaced whole or not at all."""

from __future__ import annotations

import os
import re
import tempfile
from contextlib import suppress
from pathlib import Path

from switchsim.errors import InputError
from switchsim.formats import FIGURE_FORMATS

_DESCRIPTOR = re.compile(r"/(?:dev|proc/self|proc/\d+)/fd/(\d+)")


def check_writable(path: Path) -> None:
    if os.path.isdir(path):
        raise InputError("this is a folder", "Give the name of a file.", str(path))
    if not os.path.isdir(path.parent):
        raise InputError(f"the folder '{path.parent}' does not exist", "Create it, or choose another path.", str(path))
    if not _is_stream(path):
        check_not_read_only(path)
        check_folder(Path(os.path.realpath(path)).parent, path)


def check_not_read_only(path: Path) -> None:
    """Renaming over a file would succeed whatever its mode, so the mode is honoured here."""
    if os.path.exists(path) and not (os.stat(path).st_mode & 0o222 and os.access(path, os.W_OK)):
        raise InputError("this file is read-only", "Make it writable, or choose another path.", str(path))


def check_folder(folder: Path, named: Path) -> None:
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", "Choose another path.", str(named)) from None


def figure_format(path: Path) -> str:
    if (suffix := path.suffix.lower().removeprefix(".")) not in FIGURE_FORMATS:
        endings = ", ".join(f".{kind}" for kind in FIGURE_FORMATS)
        raise InputError("the kind of figure is not known from this name", f"End it in one of {endings}.", str(path))
    return suffix


def slug(text: str) -> str:
    """A file name that is safe anywhere, whatever the text."""
    name = re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")[:60] or "untitled"
    return f"{name}_" if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d|readme", name) else name


def _descriptor(path: Path) -> int | None:
    """The open file that `path` stands for, as /dev/stdout does. A shell may have opened it to append."""
    if found := _DESCRIPTOR.fullmatch(os.path.abspath(path)):
        return int(found[1])
    for number in (1, 2):
        with suppress(OSError):
            if os.path.samestat(os.stat(path), os.fstat(number)):
                return number
    return None


def _is_stream(path: Path) -> bool:
    return _descriptor(path) is not None or (os.path.exists(path) and not os.path.isfile(path))


def replace(path: Path, content: str | bytes) -> None:
    data = content.encode() if isinstance(content, str) else content
    try:
        if _is_stream(path):  # which must not be replaced by a file
            descriptor = _descriptor(path)
            with open(path if descriptor is None else os.dup(descriptor), "wb") as stream:
                stream.write(data)
            return
        check_not_read_only(path)
        target = Path(os.path.realpath(path))
        temporary = target.with_name(f".{target.name[:100]}.{os.getpid()}.tmp")
        try:
            temporary.write_bytes(data)
            if target.exists():
                temporary.chmod(target.stat().st_mode)
            os.replace(temporary, target)
        finally:
            temporary.unlink(missing_ok=True)
    except BrokenPipeError:  # a reader such as `head` is free to leave early
        return
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", "Choose another path.", str(path)) from None
