"""Plant seeded misprints in tables that hold, and count how often `diagnose` ranks the true one first.

The slips are made here, apart from the code that undoes them. Tables with random noise measure false alarms.
"""

from __future__ import annotations

import argparse
import json
import os
import random
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import switchsim  # noqa: E402


class Table(NamedTuple):
    model: Any
    parameters: dict[str, str]
    scan: dict[str, Any]
    rows: list[dict[str, float]]
    decimals: int


def values(text: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in text.split())


TABLES = {
    "predator and prey": Table(
        {"equations": {"x": "r*x*(1 - x/K) - a*x*y/(1 + a*h*x)", "y": "e*a*x*y/(1 + a*h*x) - m*y - d*y^2"}},
        values("r=1.3 a=0.85 h=1.2 e=0.64 d=0.012"),
        {"vary": "K", "range": [0.1, 12]},
        [{"m": m} for m in (0.1, 0.14, 0.18, 0.22, 0.26, 0.3)],
        4,
    ),
    "vaccination": Table(
        {
            "equations": {
                "I": "beta*I*(N - I - (1 - s)*V)/N - (mu + c)*I",
                "V": "phi*(N - I - V) - s*beta*V*I/N - (mu + w)*V",
            }
        },
        values("N=1000 s=0.15 mu=0.02 c=9.5 w=0.035"),
        {"vary": "beta", "range": [1, 150]},
        [{"phi": phi} for phi in (0.3, 0.4, 0.5, 0.7, 0.9)],
        3,
    ),
    "switching": Table(
        "bhatt2008",
        values("mu=0.01 alpha1=0.015 alpha2=0.025 eps1=0.02 eps2=0.03 p12=0.3 p21=0.2 beta1=0.01 beta2=0.02 c2=0.03"),
        {"vary": "c1", "range": [0, 0.5]},
        [{"n": n, "c": c} for n in (1, 2) for c in (0.0316, 0.2927, 0.7296)],
        6,
    ),
}
SLIPS = ("digit", "transposition", "decimal point", "swap", "borrowed", "figure digit", "figure transposition")
NOISES = ("noise in every value", "noise in one value")


def config(path: Path, table: Table, parameters: dict[str, str], printed: list[list[str]] | None = None) -> Path:
    cases: list[dict[str, Any]] = [{"set": row} for row in table.rows]
    for case, figures in zip(cases, printed or (), strict=False):
        case["published"] = {"bifurcations": figures}
    path.write_text(json.dumps({"model": table.model, "parameters": parameters, "scan": table.scan, "cases": cases}))
    return path


def wrong_digit(text: str, draw: random.Random) -> str:
    """Any digit from the first significant one on."""
    first = next(i for i, character in enumerate(text) if character in "123456789")
    i = draw.choice([i for i in range(first, len(text)) if text[i].isdigit()])
    return text[:i] + draw.choice("0123456789".replace(text[i], "")) + text[i + 1 :]


def transposed(text: str, draw: random.Random) -> str:
    pairs = [i for i in range(len(text) - 1) if text[i : i + 2].isdigit()] or [len(text)]
    i = draw.choice(pairs)
    return text[:i] + text[i : i + 2][::-1] + text[i + 2 :]


def plant(kind: str, table: Table, printed: list[list[str]], draw: random.Random) -> dict[str, str]:
    """The parameters as misprinted. `printed` is changed in place."""
    parameters = dict(table.parameters)
    a, b = draw.sample(sorted(parameters), 2)
    row = draw.choice(printed)
    place = draw.randrange(len(row))
    if kind in ("digit", "transposition"):
        parameters[a] = (wrong_digit if kind == "digit" else transposed)(parameters[a], draw)
    elif kind == "decimal point":
        parameters[a] = f"{float(parameters[a]) * draw.choice((0.1, 10)):.8g}"
    elif kind == "swap":
        parameters[a], parameters[b] = parameters[b], parameters[a]
    elif kind == "borrowed":
        parameters |= {name: f"{float(parameters[name]) * draw.uniform(0.5, 1.6):.2g}" for name in (a, b)}
    elif kind.startswith("figure"):
        row[place] = (wrong_digit if kind == "figure digit" else transposed)(row[place], draw)
    else:
        spots = [(row, place)] if kind == NOISES[1] else [(line, i) for line in printed for i in range(len(line))]
        size = 10 ** draw.uniform(-2.5, -1)
        for line, i in spots:
            line[i] = f"{float(line[i]) * (1 + draw.gauss(0, size)):.{table.decimals}f}"
    return parameters


def attempt(job: tuple[str, str, int]) -> bool:
    """Whether the true slip came first or, for noise, whether anything was offered."""
    name, kind, seed = job
    table, draw = TABLES[name], random.Random(f"{name} {kind} {seed}")
    with tempfile.TemporaryDirectory() as folder:
        truth = config(Path(folder, "truth.yaml"), table, table.parameters)
        edges = [[one["to"] for one in case["intervals"][:-1]] for case in switchsim.scan(truth).cases]
        clean = [[f"{edge:.{table.decimals}f}" for edge in row] for row in edges]
        while True:  # a slip that leaves the table holding is no misprint to find
            printed = [list(row) for row in clean]
            parameters = plant(kind, table, printed, draw)
            path = config(Path(folder, "printed.yaml"), table, parameters, printed)
            result = switchsim.scan(path)
            if result.to_dict()["verdicts"]["differs"] and not result.failures:
                break
        other = {name: f"{float(text) * draw.uniform(0.5, 1.6):.2g}" for name, text in table.parameters.items()}
        other |= {name: text for name, text in table.parameters.items() if parameters[name] != text}
        donors = [config(Path(folder, "other.yaml"), table, other)] if kind == "borrowed" else []
        found = switchsim.diagnose(path, values_from=donors).to_dict()["explanations"]
    if kind in NOISES or not found:
        return bool(found)
    if kind.startswith("figure"):
        slips = [
            {"printed": a, "corrected": b}
            for x, y in zip(printed, clean, strict=True)
            for a, b in zip(x, y, strict=True)
            if a != b
        ]
        return found[0].get("figure") == slips[0]
    wanted = {name: float(text) for name, text in table.parameters.items() if float(parameters[name]) != float(text)}
    return found[0]["set"] == wanted


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=6, help="trials of each slip on each model; thrice that of noise")
    parser.add_argument("--first", type=int, default=20, help="the first seed")
    options = parser.parse_args()
    counts = dict.fromkeys(SLIPS, options.seeds) | dict.fromkeys(NOISES, 3 * options.seeds)
    jobs = [(name, kind, options.first + i) for kind, count in counts.items() for name in TABLES for i in range(count)]
    hits: Counter[str] = Counter()
    with ProcessPoolExecutor() as pool:
        for job, hit in zip(jobs, pool.map(attempt, jobs), strict=True):
            hits[job[1]] += hit
            if hit == (job[1] in NOISES):
                print(f"{'false alarm' if hit else 'missed'}: {job}", flush=True)
    for label, kinds in (("true slip first", SLIPS), ("noise explained", NOISES)):
        for kind in kinds:
            print(f"  {kind:22}{hits[kind]:4} of {counts[kind] * len(TABLES)}")
        total, found = sum(counts[kind] for kind in kinds) * len(TABLES), sum(hits[kind] for kind in kinds)
        print(f"{label}: {found} of {total}, {100 * found / total:.1f} %")
    began = time.perf_counter()
    switchsim.diagnose("bhatt2011_table1", jobs=0)
    print(f"24 rows that all fail, with nothing to find: {time.perf_counter() - began:.1f} s")


if __name__ == "__main__":
    main()
