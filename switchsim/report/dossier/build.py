"""Compute everything first, and only then write the folder."""

from __future__ import annotations

import json
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from switchsim.config.schema import Config
from switchsim.errors import InputError
from switchsim.report import files
from switchsim.report.dossier.chapters import Assignment, Chapter, write_chapter
from switchsim.report.dossier.manifest import manifest
from switchsim.report.dossier.pages import Paper, front_page, paper_page, scoreboard
from switchsim.report.sheet import Sheet
from switchsim.study.plan import commands_for
from switchsim.study.workers import Workers

_OURS = re.compile(r"[a-z0-9_]+/(README\.md|[a-z0-9_]+\.(csv|tex|png))")


class Report(NamedTuple):
    scoreboard: Sheet
    chapters: list[Chapter]

    @property
    def failures(self) -> list[str]:
        return [failure for chapter in self.chapters for failure in chapter.failures]

    def status(self, check: bool) -> int:
        return max(chapter.status[check] for chapter in self.chapters)


def build_report(configs: list[Config], folder: Path, pool: Workers) -> Report:
    earlier = _earlier_files(folder)
    configs = sorted(configs, key=lambda config: ("table" not in config.name, config.name))
    stems: list[str] = []
    assignments = []
    for config in configs:
        commands = commands_for(config)
        for command, part in commands.items():
            stem = _unused(files.slug(config.name) + f"_{command}" * (len(commands) > 1), stems)
            assignments.append((config, Assignment(command, part, stem)))
    chapters = _compute([assignment for _, assignment in assignments], pool)
    papers: dict[str, Paper] = {}
    folders: list[str] = []
    for (config, _), chapter in zip(assignments, chapters, strict=True):
        key = config.paper or config.source or config.title
        if key not in papers:
            kin = [other.name for other in configs if (other.paper or other.source or other.title) == key]
            name = os.path.commonprefix([f"{stem}_" for stem in kin]).rpartition("_")[0]
            name = re.sub("_(table|figure).*", "", name) or config.paper or config.name
            papers[key] = Paper(config.paper or config.title, _unused(files.slug(name), folders), [], [])
        papers[key].configs.append(config)
        papers[key].chapters.append(chapter)
    ordered = sorted(papers.values(), key=lambda paper: paper.folder)
    contents: dict[str, str | bytes] = {}
    for paper in ordered:
        contents |= {
            f"{paper.folder}/{name}": data for chapter in paper.chapters for name, data in chapter.files.items()
        }
        contents[f"{paper.folder}/README.md"] = paper_page(paper)
    contents["manifest.json"] = json.dumps(manifest(configs, list(contents)), indent=1) + "\n"
    _write(folder, contents | {"README.md": front_page(ordered)}, earlier)
    return Report(scoreboard(ordered), chapters)


def _unused(name: str, taken: list[str]) -> str:
    name = next(option for i in range(len(taken) + 1) if (option := f"{name}_{i + 1}" if i else name) not in taken)
    taken.append(name)
    return name


def _compute(assignments: list[Assignment], pool: Workers) -> list[Chapter]:
    """Workers take whole chapters, the slowest first; with fewer chapters than workers they share the cases."""
    if len(assignments) < max(pool.jobs, 2):
        return [write_chapter(assignment, pool) for assignment in assignments]
    order = sorted(range(len(assignments)), key=lambda i: -_expected_work(assignments[i]))
    done = dict(zip(order, pool.map(write_chapter, [assignments[i] for i in order], "reproducing"), strict=True))
    return [done[i] for i in range(len(assignments))]


def _expected_work(assignment: Assignment) -> int:
    quick = assignment.command != "simulate"
    return sum(
        1 if quick and case.follow == "equilibria" and not case.problem.second else 100
        for case in assignment.config.cases
    )


def _earlier_files(folder: Path) -> list[str]:
    """The files of an earlier report in `folder`. Someone else's README is never replaced."""
    if os.path.exists(folder) and not os.path.isdir(folder):
        raise InputError("this is a file, and the report is a folder", "Choose another --output.", str(folder))
    with suppress(OSError, ValueError, KeyError, TypeError):
        earlier = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))
        if "switchsim" in earlier["versions"]:
            return [name for name in earlier["files"] if _OURS.fullmatch(name)]
    for name in ("README.md", "manifest.json"):
        if os.path.exists(folder / name):
            raise InputError(f"it holds a {name} that is not part of a report", "Choose another --output.", str(folder))
    return []


def _write(folder: Path, contents: dict[str, str | bytes], earlier: list[str]) -> None:
    try:
        for name in contents:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be created: {error.strerror}", "Choose another --output.", str(folder)) from None
    for name, content in contents.items():
        files.replace(folder / name, content)
    rewritten = {name.partition("/")[0] for name in contents}
    for name in earlier:  # a figure that a rewritten page no longer shows
        if name not in contents and name.partition("/")[0] in rewritten and name.endswith(".png"):
            (folder / name).unlink(missing_ok=True)
