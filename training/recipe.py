"""From labelled samples to a model: each network learns from the verdicts of the one before it."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Sequence

import numpy as np

from benchmarks.ground_scoring import Sample
from terramar.core.arrays import Array, Indices
from terramar.methods.ground.automatic.features import Scene
from terramar.methods.ground.automatic.network import Model, Network, probability
from terramar.methods.ground.automatic.points import Ground

from .augment import vary, vary_simulated
from .examples import Example, real_example, simulated_example
from .fitting import fit_network

SEED = 0
VARIATIONS = 12
"""Of each real sample."""
SIMULATIONS = 42
STAGES = (((48, 24), 5000), ((64, 32), 6000), ((64, 32), 6000))
"""The hidden layers and the training steps of each network that judges the candidates."""
POINTS = ((32, 16), 6000)
EASY = 0.1
"""The share kept of the rows that the previous network got plainly right."""
POINTS_A_LESSON = 15_000
"""A lesson with more points than this counts as if it had this many."""

Rows = tuple[Array, Array, Array]


class Lesson:
    """An example with the features that no network changes, so that all folds can share them."""

    def __init__(self, example: Example) -> None:
        self.example = example
        self.scene = Scene(example.cloud)
        self.shape = self.scene.shape_features()


def make_lessons(samples: Sequence[Sample]) -> list[Lesson]:
    """Variations of every sample, the fully labelled samples as they are, and the simulated surveys."""
    examples = []
    for sample in samples:
        random = np.random.default_rng([SEED, zlib.crc32(sample.name.encode())])
        example = real_example(sample)
        examples += [vary(example, random) for _ in range(VARIATIONS)] + [example] * (not example.strict)
    for number in range(SIMULATIONS):
        random = np.random.default_rng([SEED, number])
        examples.append(vary_simulated(simulated_example(number, random), random))
    return [Lesson(example) for example in examples if example.ground.any()]


def train(lessons: Sequence[Lesson]) -> Model:
    """The same lessons give the same model, up to the rounding of the machine's matrix products."""
    random = np.random.default_rng(SEED)
    stages: list[Network] = []
    verdicts: list[Array] = []
    for hidden, steps in STAGES:
        features: list[tuple[Array, ...]] = [(lesson.shape,) for lesson in lessons]
        if verdicts:
            features = [(lesson.shape, lesson.scene.belief_features(odds)) for lesson, odds in zip(lessons, verdicts)]
        rows = (
            _rows(lesson.example, lesson.scene.candidates.index, values, odds, random)
            for lesson, values, odds in zip(lessons, features, verdicts or [None] * len(lessons))
        )
        stages.append(fit_network(*_joined(rows), hidden, steps, random))
        verdicts = [stages[-1](*values) for values in features]
    rows = (_point_rows(lesson, odds, random) for lesson, odds in zip(lessons, verdicts))
    return Model(stages, fit_network(*_joined(rows), *POINTS, random))


def _point_rows(lesson: Lesson, odds: Array, random: np.random.Generator) -> Rows:
    ground = Ground(lesson.scene, odds)
    points = ground.within_reach()
    points = np.sort(random.permutation(points)[:POINTS_A_LESSON])
    return _rows(lesson.example, points, ground.point_features(points), None, random)


def _rows(
    example: Example, points: Indices, tables: Sequence[Array], odds: Array | None, random: np.random.Generator
) -> Rows:
    """A sample of the rows that favours those which `odds` got wrong, with weights that undo the favour."""
    ground, weight = example.ground[points], example.costs()[points]
    chance = (
        np.full(len(points), 0.35) if odds is None else np.minimum(EASY + 5 * np.abs(probability(odds) - ground), 1)
    )
    kept = np.flatnonzero(random.random(len(points)) < chance * (weight > 0))
    rows = np.concatenate([table.take(kept, axis=1) for table in tables]).T
    return rows, ground[kept], weight[kept] / chance[kept]


def _joined(rows: Iterable[Rows]) -> Rows:
    features, ground, weight = (np.ascontiguousarray(np.concatenate(parts)) for parts in zip(*rows))
    return features, ground, weight
