"""The text of options, turned into what the config reader takes."""

from __future__ import annotations

import re

from switchsim.errors import InputError

_VALUE = re.compile(r"[-+−]?[0-9.][0-9.eE+\-/]*")


def join_range(arguments: list[str]) -> list[str]:
    """Make `--range LOW HIGH` one argument, so that it can stand beside `--range LOW:HIGH`."""
    arguments = list(arguments)
    for i in range(len(arguments) - 3, -1, -1):
        following = arguments[i + 1 : i + 3]
        if arguments[i] == "--range" and all(_VALUE.fullmatch(word) and ".." not in word for word in following):
            arguments[i + 1 : i + 3] = [":".join(arguments[i + 1 : i + 3])]
    return arguments


def split_range(text: str) -> list[str]:
    parts = [part for part in re.split(r"\s*(?::|\.\.|,|\s)\s*", text.strip("[] ")) if part]
    if len(parts) != 2:
        raise InputError(f"'{text[:60]}' is not two numbers", "Write --range 0 1, with decimal points.", "--range")
    return parts


def assignments(texts: list[str], option: str) -> dict[str, str]:
    """NAME=VALUE, several to an option if commas part them."""
    pairs = {}
    for text in (part for whole in texts for part in re.split(r",(?=[^,=()]+=)", whole)):
        name, sign, value = text.partition("=")
        if not (sign and name.strip()):
            raise InputError(f"'{text[:60]}' is not NAME=VALUE", f"Write {option} x=0.5, with no spaces.", option)
        pairs[name.strip()] = value
    return pairs


def start(texts: list[str]) -> object:
    """By name, in the order of the states, or the word `equilibrium`."""
    if texts == ["equilibrium"]:
        return texts[0]
    return assignments(texts, "--start") if "=" in "".join(texts) else ",".join(texts).split(",")
