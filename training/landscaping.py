"""Landforms and structures laid over a labelled cloud, in place. Its scan pattern, plants and labels stay real."""

from __future__ import annotations

import numpy as np

from terramar.core.arrays import Array

from .examples import Example

Random = np.random.Generator


def log_uniform(low: float, high: float, random: Random) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def waves(example: Example, length: float, random: Random) -> Array:
    """A smooth random field at the points, with a standard deviation of about 1 and this wavelength."""
    xy = example.cloud.xyz[:, :2].astype(np.float32)
    field = np.zeros(len(xy), np.float32)
    for bearing, phase, stretch in random.random((4, 3)):
        wave = np.array([np.cos(2 * np.pi * bearing), np.sin(2 * np.pi * bearing)]) / (length * (0.6 + stretch))
        field += 0.7 * np.sin(2 * np.pi * (xy @ wave.astype(np.float32) + float(phase)))
    return field


def add_relief(example: Example, random: Random) -> None:
    """A hillside with hills on it, which may have sharp ridges, ravines, terraces or a quarry's benches."""
    length = random.uniform(60, 300)
    hills = waves(example, length, random) * length / (2 * np.pi)
    hills = np.abs(hills) * random.choice([-1, 1]) if random.random() < 0.3 else hills
    heights = random.random() * (example.cloud.xyz[:, :2] @ random.normal(0, 0.35, 2) + 0.35 * hills)
    if random.random() < 0.5:
        step, riser = log_uniform(1, 12, random), log_uniform(0.02, 0.5, random)
        steps, part = np.divmod(heights / step + 0.15 * waves(example, 40, random), 1)
        stairs = step * (steps + np.clip((part - 0.5) / riser + 0.5, 0, 1))
        heights += (stairs - heights) * np.clip(waves(example, 120, random) + random.uniform(0, 1.5), 0, 0.95)
    example.lift(heights)


def add_bumps(example: Example, random: Random) -> None:
    """Patches of broken ground."""
    length = log_uniform(5, 30, random)
    bumps = waves(example, length, random) + 0.5 * np.abs(waves(example, length, random))
    example.lift(bumps * length * random.uniform(0.01, 0.06) * np.clip(waves(example, 100, random), 0, 1))


def add_crags(example: Example, random: Random) -> None:
    """A belt of steep, jagged rock between two levels."""
    _, across, _ = _frame(example, random)
    half_width = log_uniform(5, 40, random)
    across = np.clip((across + 12 * waves(example, 90, random)) / half_width, -1, 1)
    rock = sum(
        length * np.abs(waves(example, length, random))
        for length in log_uniform(0.6, 1.6, random) * np.array([4, 9, 22])
    )
    jagged = random.uniform(0.03, 0.14) * (rock - np.mean(rock)) * np.minimum(3 * (1 - np.abs(across)), 1)
    example.lift(across * half_width * random.uniform(0.3, 1.6) + jagged)


def add_cliff(example: Example, random: Random) -> None:
    """A winding step whose height changes along it, or several with benches between them."""
    along, across, _ = _frame(example, random)
    if random.random() < 0.25:
        across = np.hypot(along, across) - random.uniform(30, 120)  # A pit.
    across += random.uniform(4, 18) * waves(example, 120, random) + random.uniform(0.5, 2) * waves(example, 20, random)
    height, face = log_uniform(1.5, 25, random), log_uniform(0.12, 0.9, random)
    for _ in range(random.choice([1, 1, 2, 4])):
        heights = height * np.maximum(1 + 0.4 * waves(example, 200, random), 0)
        example.lift(heights * np.clip(across / (face * heights + 0.2), 0, 1))
        across -= face * heights + random.uniform(4, 20) * (1 + 0.3 * waves(example, 80, random))


def add_earthworks(example: Example, random: Random) -> None:
    """Embankments, dykes, ramps, cuttings and ditches. Only cuttings and low banks have walls."""
    for _ in range(random.integers(1, 4)):
        along, across, _ = _frame(example, random)
        across += along**2 * random.normal(0, 0.002)
        peak = log_uniform(0.8, 14, random) * random.choice([-1, 1, 1])
        height = peak * np.clip(1.5 - np.abs(along) / random.uniform(30, 300), 0, 1)
        batter = random.uniform(0.9, 2.5) if peak > 2 or random.random() < 0.6 else 0.1
        example.lift(height * _plateau(across, log_uniform(1, 14, random), batter * np.abs(height)))


def add_bridge(example: Example, random: Random) -> None:
    """A road that crosses a cutting, or climbs on embankments to cross level ground."""
    along, across, _ = _frame(example, random)
    aside = along + random.normal(0, 0.4) * across
    half_span, half_width = log_uniform(4, 45, random), log_uniform(1.5, 14, random)
    depth = random.uniform(4, 12) * random.choice([0, 0.5, 1])
    rise = max(random.uniform(4, 8) - depth, 0)
    road = rise * _plateau(across, half_span, rise * random.uniform(7, 20))
    bank = road * _plateau(aside, half_width, road * random.uniform(1.2, 2))
    batter = random.choice([0.05, 1, 2])
    earth = bank - (bank + depth) * _plateau(across, half_span, batter * (depth + rise))
    deck = np.abs(aside) < half_width
    example.lift(earth)
    example.cloud.xyz[deck, 2] += (road - earth)[deck]
    example.weight[deck & (road - earth > 0.3)] = 0
    example.make_objects(deck & (road - earth > 1))
    railing = deck & (road - earth > 1) & (np.abs(aside) > half_width - 0.5)
    example.cloud.xyz[railing, 2] += random.uniform(0, 1.2, railing.sum()) * random.integers(2)


def add_town(example: Example, random: Random) -> None:
    """Levelled plots, and buildings from sheds to halls. On a slope a roof may meet the ground behind it."""
    xyz = example.cloud.xyz
    usual = log_uniform(5, 22, random)
    count = np.ptp(xyz[:, 0]) * np.ptp(xyz[:, 1]) * random.uniform(0.03, 0.3) / (9 * usual**2)
    for _ in range(1 + min(int(count), 40)):
        size = usual * log_uniform(0.5, 2, random)
        along, across, centre = _frame(example, random)
        near = np.flatnonzero(np.maximum(np.abs(along), np.abs(across)) < 2.2 * size + 10)
        plot = example[near]
        if random.random() < 0.5:
            _level(plot, along[near], across[near], size, example.terrain[centre], random)
        if random.random() < 0.85:
            _build(plot, along[near], across[near], size, random)
        xyz[near], example.terrain[near] = plot.cloud.xyz, plot.terrain
        example.ground[near], example.weight[near] = plot.ground, plot.weight
        for name, values in plot.cloud.given().items():
            getattr(example.cloud, name)[near] = values


def add_hall(example: Example, random: Random) -> None:
    """A building up to most of the example wide, which the edge of the data may cut."""
    along, across, _ = _frame(example, random)
    _build(example, along, across, np.ptp(example.cloud.xyz[:, 0]) * random.uniform(0.1, 0.35), random)


def _level(plot: Example, along: Array, across: Array, size: float, level: float, random: Random) -> None:
    outside = np.maximum(
        np.abs(along) - size * random.uniform(1, 1.8), np.abs(across) - size * random.uniform(0.7, 1.5)
    )
    change = np.clip(level + random.normal(0, 0.4) - plot.terrain, -6, 4) * random.uniform(0.8, 1)
    plot.lift(change * np.clip(1 - outside / log_uniform(0.2, 8, random), 0, 1))


def _build(plot: Example, along: Array, across: Array, size: float, random: Random) -> None:
    """One to four wings, each with a flat, gabled, hipped or saw-tooth roof, and perhaps a court, open or covered."""
    z = plot.cloud.xyz[:, 2]
    roof = np.full(len(z), -np.inf)
    large = size > 25
    for wing in range(random.integers(1, 3 if large else 5)):
        u, v = (axis - bool(wing) * size * random.uniform(-1, 1) for axis in (along, across))
        u, v = (u, v) if random.random() < 0.5 else (v, u)
        ends, sides = size * random.uniform(0.6, 1.1) - np.abs(u), size * random.uniform(0.3, 0.8) - np.abs(v)
        inward = np.minimum(ends, sides)
        court = inward > (random.uniform(4, 14) if random.random() < 0.25 else np.inf)
        inside = (inward > 0) & (~court | (random.random() < 0.4))
        if inside.any():
            shape = (0 * u, sides, inward, sides % 6)[random.choice(4, p=(0.5, 0.2, 0.2, 0.1))]
            pitch = log_uniform(0.02, 0.4, random) if large else random.uniform(0.1, 0.9)
            top = np.quantile(plot.terrain[inside], random.uniform(0.9 if large else 0.25, 1))
            top += log_uniform(2.2, min(8 + size / 2, 20), random)
            top = top + np.minimum(shape * pitch, 7) + random.normal(0, random.uniform(0.01, 0.06), len(z))
            top += random.exponential(1, len(z)) * (random.random(len(z)) < 0.1 * random.random() ** 2)
            top[court] = np.median(plot.terrain[inside]) + random.uniform(3, 7) + random.normal(0, 0.04, court.sum())
            wall = (inward < 0.4) & (random.random(len(z)) < 0.4)
            top = np.where(wall, plot.terrain + (top - plot.terrain) * random.random(len(z)), top)
            roof[inside] = np.maximum(roof, top)[inside]
    covered = roof > plot.terrain + 0.3
    hit = covered & (roof > z)
    z[hit] = roof[hit]
    plot.make_objects(covered)
    for numbers in plot.cloud.given().values():
        numbers[hit] = 1


def _frame(example: Example, random: Random) -> tuple[Array, Array, int]:
    """The points' coordinates along and across a random bearing from one of them, and which that is."""
    centre, bearing = int(random.integers(len(example.cloud))), random.uniform(0, 2 * np.pi)
    x, y = (example.cloud.xyz[:, axis] - example.cloud.xyz[centre, axis] for axis in (0, 1))
    return x * np.cos(bearing) + y * np.sin(bearing), y * np.cos(bearing) - x * np.sin(bearing), centre


def _plateau(across: Array, half_width: float, flank: Array | float) -> Array:
    """1 within `half_width` of the axis, falling to 0 over `flank` metres."""
    return np.clip(1 - (np.abs(across) - half_width) / (flank + 0.1), 0, 1)
