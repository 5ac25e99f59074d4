"""Cutting chains into blocks: runs of windows so alike that one bound serves them all."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from monitor.stats.arrays import Floats, Ints
from monitor.stats.spatial.kernels.chains import Chains
from monitor.stats.spatial.kernels.compiled import lean_kernel
from monitor.stats.spatial.kernels.scores import HIGH

# These set the speed, never the answer.
_LONGEST = 128
_SPREAD = 0.5  # Expected cases that a block may add, in standard deviations of the window's count.
_GROWTH = 0.3  # And as a share of the window, which is the tighter limit where cases are few.
_MOST_LEVELS = 1000


class Blocks(NamedTuple):
    """A block's most extreme count is its last window's for an excess, and its first window's for a deficit.

    The most extreme measure is at its other end. A level is a band of measure, even in the square root.
    """

    edges: Ints
    """Block i adds the chains' members from edges[i] up to edges[i + 1]."""
    measures: Floats
    """[block, 1 + bin], cumulative: of the window with the most extreme count."""
    levels: NDArray[np.uint16]
    """[block, period]: of the most extreme measure."""
    level_count: int
    scale: float
    """Levels for each unit of the measure's square root."""


def block_edges(
    chains: Chains, periods: Ints, measure: Floats, rate: float, data_sets: int = 1
) -> tuple[Ints, float]:
    """`Blocks.edges`, and the largest measure of any window.

    `measure` is [area, 1 + bin], cumulative; `rate` turns it into expected cases.
    """
    totals = measure.sum(axis=0)
    first_set = float(totals[(len(totals) - 1) // data_sets]) or 1.0
    usual_share = max(float(np.diff(totals[periods]).mean()) / first_set, 1e-6)
    # More periods raise every replicate's best, and so leave room for coarser blocks.
    spread = _SPREAD * (1 + math.log10(len(periods)) / 4) / math.sqrt(usual_share * rate)
    edges = np.empty(len(chains.members) + 1, dtype=np.int64)
    count, largest = _find_edges(edges, chains, np.ascontiguousarray(measure[:, -1]), spread)
    return edges[: count + 1], largest


def cut_blocks(chains: Chains, periods: Ints, measure: Floats, rate: float, sign: int) -> Blocks:
    edges, largest = block_edges(chains, periods, measure, rate)
    count = len(edges) - 1
    level_count = min(16 + math.isqrt(len(chains.members) * len(periods)), _MOST_LEVELS)
    blocks = Blocks(
        edges,
        np.empty((count, measure.shape[1])),
        np.empty((count, len(periods)), dtype=np.uint16),
        level_count,
        (level_count - 1) / math.sqrt(largest or 1.0),
    )
    _measure_blocks(blocks, chains, periods, measure, np.empty((2, measure.shape[1])), sign)
    return blocks


@lean_kernel
def _find_edges(edges: Ints, chains: Chains, measure: Floats, spread: float) -> tuple[int, float]:
    """Gives the number of blocks, and the largest measure of any window."""
    edges[0], count, largest = 0, 0, 0.0
    for chain in range(len(chains.penalties)):
        place, stop, held = chains.offsets[chain], chains.offsets[chain + 1], 0.0
        while place < stop:
            held += measure[chains.members[place]]
            by_spread, by_growth = spread * math.sqrt(held), _GROWTH * held
            most = held + (by_spread if by_spread < by_growth else by_growth)
            last = place + _LONGEST if place + _LONGEST < stop else stop
            place += 1
            while place < last and held + measure[chains.members[place]] <= most:
                held += measure[chains.members[place]]
                place += 1
            count += 1
            edges[count] = place
        largest = held if held > largest else largest
    return count, largest


@lean_kernel
def _measure_blocks(
    blocks: Blocks, chains: Chains, periods: Ints, measure: Floats, scratch: Floats, sign: int
) -> None:
    first, last = scratch[0], scratch[1]
    kept, banded = (last, first) if sign == HIGH else (first, last)
    block = 0
    for chain in range(len(chains.penalties)):
        for edge in range(len(last)):
            last[edge] = 0.0
        while blocks.edges[block] < chains.offsets[chain + 1]:
            for edge in range(1, len(last)):
                held = first[edge] = last[edge] + measure[chains.members[blocks.edges[block]], edge]
                for place in range(blocks.edges[block] + 1, blocks.edges[block + 1]):
                    held += measure[chains.members[place], edge]
                last[edge] = held
                blocks.measures[block, edge] = kept[edge]
            first[0] = blocks.measures[block, 0] = 0.0
            for period in range(len(periods)):
                within = banded[periods[period, 1]] - banded[periods[period, 0]]
                blocks.levels[block, period] = int(math.sqrt(within) * blocks.scale)
            block += 1
