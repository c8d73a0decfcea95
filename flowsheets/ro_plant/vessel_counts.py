"""Vessels as continuous numbers, and the whole numbers near them."""

import math
from collections.abc import Callable, Mapping

from ...sections.ro.layout import MOST_VESSELS, stages_of, written


def with_length(array: str, elements: int) -> str:
    """Return the array that holds about as many elements, with `elements` in each vessel."""
    return written((max(round(s.vessels * s.elements / elements), 1), elements) for s in stages_of(array))


def range_around(vessels: float) -> tuple[float, float]:
    """Return the fewest and the most vessels to consider for a stage that starts with `vessels`."""
    return max(vessels / 8, 1), min(5 * vessels + 2, MOST_VESSELS)


def rounded(vessels: Mapping[str, float], way: Callable[[float], int]) -> dict[str, int]:
    """Return each stage's `vessels` made whole by the function `way`, and at least one."""
    return {name: max(way(round(count, 3)), 1) for name, count in vessels.items()}


def roundings(vessels: Mapping[str, float]) -> list[dict[str, int]]:
    """Return the whole numbers nearest to each stage's `vessels`; then all up, and all down."""
    ways: list[Callable[[float], int]] = [round, math.ceil, math.floor]
    found = [rounded(vessels, way) for way in ways]
    return [whole for place, whole in enumerate(found) if whole not in found[:place]]
