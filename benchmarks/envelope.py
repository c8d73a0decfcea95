"""Cold starts at seeded points across every flowsheet's documented ranges.

A point passes if it solves with its balances closed, or if its refusal names a declared condition or
limit and a second check finds no solution either.

    python benchmarks/envelope.py [ROW]... [--workers 2] [--points N] [--journal FILE]

A run of every row and point writes its table into docs/performance.md, and its sums into the README.
Each outcome goes to a journal, so the same command resumes a run for as long as the code is unchanged.
"""

import argparse
import contextlib
import math
import multiprocessing
import random
import sys
import traceback
from collections.abc import Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import envelope_record as record
from random_waters import draw_water

from desalflow.costing.index import FIRST_YEAR, LAST_YEAR
from desalflow.flowsheets import Flowsheet, Result
from desalflow.flowsheets.catalogue import shipped_flowsheets
from desalflow.flowsheets.train.forming import TrainName, name_of, trains_of
from desalflow.framework import optimisation
from desalflow.inputs import Choice, InputError, Integer, Number
from desalflow.sections.ro.elements import shipped_elements
from desalflow.solver import SolveError
from desalflow.solver.errors import LimitsError


class Row(NamedTuple):
    """A row of the table. `given` holds at every point, and the inputs in `undrawn` keep their defaults.

    With `only`, no other input is drawn. With `on_waters`, each point has a shipped or a random analysis.
    """

    label: str
    flowsheet: str
    optimize: bool = False
    points: int = 200
    given: Mapping[str, Any] = {}
    undrawn: tuple[str, ...] = ()
    only: tuple[str, ...] = ()
    on_waters: bool = False


CONCENTRATORS = ("mvc", "med-tvc", "lsrro", "crystallizer")
# With all of their inputs drawn, some plants seldom work. They get another row, which draws only these.
DUTY = ("capacity", "recovery", "feed_salinity", "feed_temperature", "fluid")
# Every shipped flowsheet has a row, and another if it has decisions. These come after them.
VARIANTS = (
    *(
        Row(f"{name}:water", name, points=60, on_waters=True)
        for name in ("ro", "med", "msf", "ro-md", "dcmd")
    ),
    *(Row(f"{name}:water", name, points=20, on_waters=True) for name in ("pervaporation", "rankine-med")),
    *(Row(f"{name}:water", name, points=40, on_waters=True) for name in CONCENTRATORS),
    Row("mvc:softened", "mvc", points=60, given={"softening": "lime_soda"}, on_waters=True),
    *(Row(f"{name}:water:optimize", name, True, 20, on_waters=True) for name in ("ro", "med", "ro-md")),
    Row("ro-plant:water", "ro-plant", on_waters=True),
    *(Row(f"{name}:duty", name, points=60, only=DUTY) for name in ("med-tvc", "lsrro")),
)
# A design needs only a water and a capacity. With its rules drawn too, there would seldom be one.
BRIEF = ("capacity", "electricity_price", "site_factor", "interest_rate", "pretreatment", "disposal")
OWN_ROWS = {
    "ro-plant:optimize": Row("ro-plant:optimize", "ro-plant", True, 30, only=BRIEF, on_waters=True),
    "train": Row("train", "train", points=100, on_waters=True),
    "train:optimize": Row("train:optimize", "train", True, 30, only=("steps", *BRIEF[:-1]), on_waters=True),
}
# What an analysis sets.
BY_WATER = ("feed_salinity", "feed_temperature", "fluid", "correlations")
# Optimisations, and these flowsheets, are slow and get fewer points.
SLOW = ("solar-md",)
FEWER_POINTS = 30
OTHER_STARTS = 3
# The numerical grid is not part of a plant, and its extremes are timed by speed.py.
GRID = ("cells", "time_steps", "representative_days")
# Without an analysis this could only be refused, so it has a row of its own.
NEEDS_A_WATER = ("softening",)
# Optional sizes are drawn near what suits the capacity; otherwise nearly all would be refused.
SIZES = {
    "ro": ("membrane_area",),
    "med": ("effect_area", "preheater_area", "condenser_area", "seawater_flow"),
    "med-tvc": ("effect_area", "condenser_area", "seawater_flow"),
    "mvc": ("evaporator_area", "distillate_preheater_area", "brine_preheater_area"),
    "lsrro": ("stage_1_area", "stage_2_area"),
}
# Where a plant, a unit or a fluid states its own conditions, as opposed to the solver's giving up.
DECLARING = tuple(
    f"desalflow.{place}"
    for place in (
        "flowsheets",
        "sections",
        "unit_models",
        "properties",
        "inputs",
        "framework.standard_inputs",
        "framework.checks",
    )
)
# How the framework words a declared limit that a solution passes, or that holds a target back.
NAMES_A_LIMIT = (" would have to be ", "The limits in the way: ")


def rows() -> list[Row]:
    kinds = shipped_flowsheets()
    usual = [
        *(Row(name, name, points=FEWER_POINTS) if name in SLOW else Row(name, name) for name in kinds),
        *(Row(f"{name}:optimize", name, True, FEWER_POINTS) for name in kinds if kinds[name].DECISIONS),
    ]
    return [*(OWN_ROWS.get(row.label, row) for row in usual), *VARIANTS]


def draw(kind: type[Flowsheet], rng: random.Random, optimize: bool = False) -> dict[str, Any]:
    """Each input uniform over its range, or over its decades where it spans many.

    Half of the points draw every input. Most of those are no plant at all, so the other half draw
    the capacity and a third of the rest, and leave the others at their defaults.
    """
    share = rng.choice((1, 1 / 3))
    inputs: dict[str, Any] = {}
    for name, field in kind.fields().items():
        if name in (*GRID, *NEEDS_A_WATER) or (optimize and name in kind.DECISIONS) or field.default is None:
            continue
        if rng.random() > share and name not in ("capacity", "design_salt_flow", "steps"):
            continue
        if isinstance(field, TrainName):
            inputs[name] = name_of(rng.choice(list(trains_of(field.steps))))
        elif isinstance(field, Choice):
            inputs[name] = rng.choice(field.choices)
        elif isinstance(field, Integer):
            inputs[name] = rng.randint(field.lowest, field.highest)
        elif isinstance(field, Number):
            low, high = field.lowest, field.highest
            if low <= 0 and high > 20 * field.default > 0:
                low = field.default / 10
            wide = low > 0 and high > 20 * low and "salinity" not in name
            inputs[name] = (
                math.exp(rng.uniform(math.log(low), math.log(high))) if wide else rng.uniform(low, high)
            )
    if "cost_year" in inputs:
        # Outside the table of cost indices, a plant is asked for its index and is never solved.
        inputs["cost_year"] = min(max(inputs["cost_year"], FIRST_YEAR), LAST_YEAR)
    if kind.name in SIZES and not optimize and rng.random() < 0.25:
        inputs.pop("flux", None)
        scale = inputs["capacity"] / kind.fields()["capacity"].default
        for name in SIZES[kind.name]:
            size: Any = kind.fields()[name]
            inputs[name] = min(max(size.typical * scale * rng.uniform(0.6, 1.6), size.lowest), size.highest)
    if kind.name == "ro-plant":
        if "recycle_flow" in inputs:
            inputs["recycle_flow"] = inputs["capacity"] / 24 * rng.uniform(0, 2)
        layout = {
            "element": rng.choice(list(shipped_elements())),
            "stages": rng.randint(1, 3),
            "vessel_elements": rng.randint(1, 8),
            "recovery": rng.uniform(0.1, 0.9),
        }
        inputs |= {name: value for name, value in layout.items() if rng.random() < 0.5}
    if kind.name == "rankine-med":
        inputs["salt_flow"] = inputs["design_salt_flow"] * rng.uniform(0.3, 1)
        if not optimize and rng.random() < 0.2:
            inputs["med_capacity"] = 0
    return inputs


def imbalance(result: Result) -> str | None:
    """What does not close, judged from the result's own tables."""
    streams, exergy = result.streams, result.exergy
    if streams.empty:
        return None
    sign = (streams.source == "").astype(float) - (streams.destination == "")
    mass = streams.flow * streams.running
    for name, flow in (("mass", mass), ("salt", mass * streams.salinity)):
        if abs((sign * flow).sum()) > 1e-6 * flow.abs().max():
            return f"the {name} balance is open"
    supplied = exergy.exergy[exergy.kind == "supplied"].sum()
    # Destruction comes from entropy and the rest from enthalpy, so this closes only if energy does.
    if abs(2 * supplied - exergy.exergy.sum()) > 1e-6 * supplied:
        return "the exergy balance is open"
    if (exergy.exergy[exergy.kind == "destroyed"] < -1e-6 * supplied).any():
        return "entropy generation is negative"
    return None


def is_reachable(kind: type[Flowsheet], inputs: dict[str, Any], steps: int = 12) -> bool:
    """Whether small steps from the default plant get there, with the flowsheet's own checks off."""
    fields: Any = kind.fields()
    plant = type("Unchecked", (kind,), {"check": lambda *_: None})(**inputs)
    moving = {name: end for name, end in inputs.items() if getattr(fields[name], "continuous", False) and end}
    for step in range(steps + 1):
        point = {}
        for name, end in moving.items():
            start = fields[name].typical if fields[name].default is None else fields[name].default
            between = (
                start * (end / start) ** (step / steps)
                if start * end > 0
                else start + (end - start) * step / steps
            )
            point[name] = min(max(between, min(start, end)), max(start, end))
        try:
            plant.set(**point).solve(time_limit=20)
        except (SolveError, InputError):
            if step:
                return False
    return True


def other_starts(plant: Flowsheet, rng: random.Random) -> Iterator[dict[str, float]]:
    """Designs drawn over the decades of the decisions' ranges."""
    fields: Any = plant.fields()
    for _ in range(OTHER_STARTS):
        design = {}
        for name, bounds in plant.decisions().items():
            lowest, highest = bounds or (None, None)
            low = fields[name].lowest if lowest is None else lowest
            high = fields[name].highest if highest is None else highest
            design[name] = (
                low * (high / low) ** rng.random() if low > 0 else low + (high - low) * rng.random() ** 4
            )
        yield design


def has_optimum_from_elsewhere(kind: type[Flowsheet], inputs: dict[str, Any]) -> bool:
    """Whether a search from some other design succeeds, with the flowsheet's own checks off."""
    for number, design in enumerate(other_starts(kind(**inputs), random.Random(0))):
        changes = {"check": lambda *_: None, "starting_designs": lambda *_, design=design: [design]}
        # After a start with no solution, the plant tries designs of its own. They are the same each time.
        fallback = mock.patch.object(optimisation, "spread_over", lambda _: ())
        with contextlib.suppress(SolveError, InputError), fallback if number else contextlib.nullcontext():
            type("Restarted", (kind,), changes)(**inputs).optimize(time_limit=60)
            return True
    return False


def is_physical(error: SolveError | InputError) -> bool:
    """Whether a refusal names a declared condition or limit. A variable's bound is neither."""
    if isinstance(error, LimitsError):
        return any(not constraint.equality for constraint in error.constraints)
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    return frame.f_globals["__name__"].startswith(DECLARING) or any(
        words in str(error) for words in NAMES_A_LIMIT
    )


def outcome(kind: type[Flowsheet], inputs: dict[str, Any], optimize: bool = False) -> tuple[str, str]:
    """("solved", ""), ("refused", reason) or ("failed", why)."""
    plant = None
    try:
        plant = kind(**inputs)
        result = plant.optimize(time_limit=120) if optimize else plant.solve(time_limit=60)
    except (SolveError, InputError) as error:
        if not is_physical(error):
            return "failed", str(error)
        if plant is not None and (has_optimum_from_elsewhere if optimize else is_reachable)(kind, inputs):
            return "failed", f"reachable, but refused: {error}"
        return "refused", str(error)
    fault = imbalance(result)
    return ("failed", fault) if fault else ("solved", "")


def try_point(row: Row, seed: int) -> record.Point:
    kind = shipped_flowsheets()[row.flowsheet]
    drawn = draw(kind, random.Random(seed), row.optimize)
    left_out = (*row.undrawn, *(BY_WATER if row.on_waters else ()))
    kept = (name for name in row.only or drawn if name in drawn and name not in left_out)
    inputs = {name: drawn[name] for name in kept} | dict(row.given)
    if row.on_waters:
        inputs["water"] = draw_water(random.Random(seed))
    try:
        return record.Point(row.label, seed, *outcome(kind, inputs, row.optimize))
    except Exception as error:  # A crash is this point's failure, and must not end the run.
        return record.Point(row.label, seed, "failed", f"crashed: {error!r}")


def try_points(waiting: list[tuple[Row, int]], workers: int) -> Iterator[record.Point]:
    if workers == 1:
        yield from (try_point(*point) for point in waiting)
        return
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
    try:
        for future in as_completed([pool.submit(try_point, *point) for point in waiting]):
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def main(arguments: list[str] | None = None) -> None:
    known = {row.label: row for row in rows()}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"all by default: {', '.join(known)}")
    parser.add_argument("--workers", type=int, default=1, help="the number of processes")
    parser.add_argument("--points", type=int, default=sys.maxsize, help="the most points of each row")
    parser.add_argument("--journal", type=Path, help="by default, a file in the temporary folder")
    asked = parser.parse_args(arguments)
    if unknown := [label for label in asked.rows if label not in known]:
        parser.error(f"there is no row {unknown[0]}; choose from {', '.join(known)}")
    if min(asked.workers, asked.points) < 1:
        parser.error("--workers and --points must be at least 1")

    chosen = [known[label] for label in dict.fromkeys(asked.rows or known)]
    wanted = [(row, seed) for row in chosen for seed in range(min(row.points, asked.points))]
    journal = record.Journal(asked.journal)
    waiting = [(row, seed) for row, seed in wanted if (row.label, seed) not in journal.points]
    print(f"{len(waiting)} of {len(wanted)} points to try. The journal is {journal.path}.", file=sys.stderr)
    for point in try_points(waiting, asked.workers):
        journal.add(point)
        if point.verdict != "solved":
            print(
                f"{point.row} seed {point.seed} {point.verdict}: {point.reason}", file=sys.stderr, flush=True
            )

    points = [journal.points[row.label, seed] for row, seed in wanted]
    print(record.table(points))
    if len(wanted) == sum(row.points for row in known.values()):
        record.publish(points)
    else:
        print("This is a part of the envelope, so the docs are left as they are.", file=sys.stderr)


if __name__ == "__main__":
    main()
