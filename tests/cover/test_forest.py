import json
import random as chance
from pathlib import Path

import numpy as np
import pytest

from terramar.core.errors import InputError
from terramar.formats.forest import read_forest, write_forest
from terramar.methods.cover.forest import ForestSettings, thinned, train_forest

VERSION_1 = Path(__file__).with_name("forest-version-1.json")


def samples(seed, count=600):
    """The first variable tells class 3, the second tells 5 from 9, and the others nothing. A tenth is mislabelled."""
    random = np.random.default_rng(seed)
    values = random.normal(size=(count, 5))
    labels = np.where(values[:, 0] > 0.4, 3, np.where(values[:, 1] > 0, 5, 9))
    return values, np.where(random.random(count) < 0.15, random.choice([3, 5, 9], count), labels)


@pytest.fixture(scope="module")
def training():
    return train_forest(*samples(0), list("abcde"), ForestSettings(trees=100))


def test_it_agrees_with_scikit_learn_s_forest_and_its_error_is_that_of_new_samples(training):
    from sklearn.ensemble import RandomForestClassifier

    peer = RandomForestClassifier(100, oob_score=True, random_state=0).fit(*samples(0))
    values, labels = samples(1, 4000)
    votes = training.forest.votes(values)
    assert np.abs(votes - peer.predict_proba(values)).mean() < 0.03
    assert training.errors[-1] == pytest.approx(1 - peer.oob_score_, abs=0.015)
    assert training.errors[-1] == pytest.approx(np.mean(training.forest.classes[votes.argmax(1)] != labels), abs=0.03)
    assert training.errors[-1] == pytest.approx(1 - np.trace(training.confusion) / 600)


def test_importance_finds_the_variables_that_matter_to_each_class(training):
    assert training.importance[:2].min() > 0.15
    assert np.abs(training.importance[2:]).max() < 0.01
    assert training.class_importance[1, 0] < 0.05 < 0.25 < training.class_importance[1, 1:].min()


def test_threads_do_not_change_the_forest(monkeypatch):
    forests = []
    for threads in "12":
        monkeypatch.setenv("TERRAMAR_THREADS", threads)
        forests.append(train_forest(*samples(0), list("abcde"), ForestSettings(trees=8)))
    np.testing.assert_array_equal(forests[0].class_importance, forests[1].class_importance)


def test_a_gap_can_be_what_tells_a_class():
    values = np.column_stack([np.where(np.arange(100) < 50, np.nan, np.arange(100.0)), np.ones(100)])
    forest = train_forest(values, 1 + np.arange(100) // 50, "ab", ForestSettings(trees=10)).forest
    classes, _ = forest.classify(np.array([[[np.nan, 75, np.nan]], [[1, 1, np.nan]]]))
    np.testing.assert_array_equal(classes, [[1, 2, np.nan]])


def test_only_large_classes_are_thinned():
    labels = np.repeat([1, 2], [5, 50])
    assert np.bincount(labels[thinned(labels, ForestSettings(max_samples=10))]).tolist() == [0, 5, 10]


def test_a_saved_forest_votes_the_same(training, tmp_path):
    write_forest(tmp_path / "forest.json", training.forest, {3: "Año <b>"})
    forest, names = read_forest(tmp_path / "forest.json")
    assert (names, forest.variables) == ({3: "Año <b>"}, tuple("abcde"))
    np.testing.assert_array_equal(forest.votes(samples(2)[0]), training.forest.votes(samples(2)[0]))


def test_version_1_still_opens():
    forest, names = read_forest(VERSION_1)
    assert names == {1: "Paved", 4: "Low vegetation", 6: "Trees"}
    votes = forest.votes(np.array([[0.1, 30], [0.1, 150], [12, 150], [3, np.nan]]))
    assert votes.tolist() == [[1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0.5, 0.5]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "update Terramar"),
        ("terramar-forest", "other", "some other file"),
        ('"right": [4', '"right": [0', "does not lead onwards"),
        ('"variable": [0', '"variable": [2', "out of range"),
        ("]}", "", "cannot be read"),
    ],
)
def test_a_newer_or_damaged_file_gets_a_clear_error(tmp_path, old, new, message):
    (tmp_path / "forest.json").write_text(VERSION_1.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        read_forest(tmp_path / "forest.json")


def test_fuzzed_files_are_refused_or_vote_properly(tmp_path):
    random, path, refused = chance.Random(0), tmp_path / "forest.json", 0
    oddities = [None, True, -1, 0, 1, 2, 3, 7, 0.5, 1e308, 10**400, float("nan"), "x", [], {}, [[1]]]
    for _ in range(800):
        holder = stored = json.loads(VERSION_1.read_text())
        while True:
            key = random.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not isinstance(holder[key], (dict, list)) or random.random() < 0.15:
                break
            holder = holder[key]
        holder[key] = random.choice(oddities)
        text = bytearray(json.dumps(stored).encode())
        if random.random() < 0.2:
            text[random.randrange(len(text))] = random.randrange(256)
        path.write_bytes(text)
        try:
            forest, _ = read_forest(path)
        except InputError:
            refused += 1
            continue
        values = np.repeat([[np.nan], [0], [5], [500]], len(forest.variables), axis=1)
        np.testing.assert_allclose(forest.votes(values).sum(axis=1), 1)
    assert 400 < refused < 800
