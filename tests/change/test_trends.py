import numpy as np
import pytest
from scipy import signal, stats

from terramar.methods.change.trends import linear_trend, polynomial_trend, robust_trend


@pytest.fixture
def record():
    rng = np.random.default_rng(1)
    years = np.sort(rng.uniform(0, 30, 40))
    distance = 500 - 1.5 * years + 0.03 * years**2 + rng.normal(0, 6, (12, 40))
    distance[rng.random(distance.shape) < 0.3] = np.nan
    return years, distance, rng.uniform(1, 10, distance.shape)


def test_regressions_agree_with_scipy_and_numpy(record):
    years, distance, sigma = record
    plain, weighted = linear_trend(years, distance), linear_trend(years, distance, sigma**-2)
    for row, seen in enumerate(np.isfinite(distance)):
        t, y = years[seen], distance[row, seen]
        fit = stats.linregress(t, y)
        ours = plain.rate[row], plain.rate_error[row], plain.r2[row], plain.interval(0.9)[row]
        assert ours == pytest.approx((fit.slope, fit.stderr, fit.rvalue**2, fit.stderr * stats.t.ppf(0.95, len(t) - 2)))
        terms, covariance = np.polyfit(t, y, 1, w=1 / sigma[row, seen], cov=True)
        assert (weighted.rate[row], weighted.rate_error[row]) == pytest.approx((terms[0], covariance[0, 0] ** 0.5))


@pytest.mark.parametrize("degree", [2, 3])
def test_curves_agree_with_numpy(record, degree):
    years, distance, _ = record
    curve = polynomial_trend(years, distance, degree)
    for row, seen in enumerate(np.isfinite(distance)):
        t = years[seen]
        terms, covariance = np.polyfit(t, distance[row, seen], degree, cov=True)
        assert curve.at(years)[row] == pytest.approx(np.polyval(terms, years))
        assert curve.last_rate()[row] == pytest.approx(np.polyval(np.polyder(terms), t[-1]))
        assert curve.p[row] == pytest.approx(
            2 * stats.t.sf(abs(terms[0]) / covariance[0, 0] ** 0.5, len(t) - degree - 1)
        )
        turns = sorted(root.real for root in np.roots(np.polyder(terms)) if not root.imag and t[0] < root.real < t[-1])
        assert curve.turns()[row, : len(turns)] == pytest.approx(turns)
        assert np.isnan(curve.turns()[row, len(turns) :]).all()


def test_the_robust_rate_ignores_a_fifth_of_stray_lines_and_costs_little_without_them():
    rng = np.random.default_rng(2)
    years = np.sort(rng.uniform(0, 20, 50))
    clean = -2 * years + rng.normal(0, 5, (400, 50))
    assert robust_trend(years, clean).rate.std() < 1.1 * linear_trend(years, clean).rate.std()
    strays = clean + np.where(np.arange(50) >= 40, 150, 0)
    robust = robust_trend(years, strays)
    assert linear_trend(years, strays).rate.mean() > 3
    assert np.median(robust.rate) == pytest.approx(-2, abs=0.05)
    assert robust.stray[:, 40:].mean() > 0.95
    assert robust.stray[:, :40].mean() < 0.01


@pytest.mark.parametrize("persistence", [0.0, 0.6])
def test_intervals_cover_the_truth_as_often_as_they_claim(persistence):
    years = np.arange(121) / 12
    noise = signal.lfilter([1], [1, -persistence], np.random.default_rng(3).normal(0, 5, (3000, 121)))
    trend = linear_trend(years[:-1], years[:-1] + noise[:, :-1])
    assert np.mean(abs(trend.rate - 1) < trend.serial_interval(0.95)) == pytest.approx(0.95, abs=0.015)
    plain = np.mean(abs(trend.rate - 1) < trend.interval(0.95))
    assert plain < 0.75 if persistence else plain == pytest.approx(0.95, abs=0.015)
    miss = trend.at(np.array([20.0]))[:, 0] - 20 - np.roll(noise[:, -1], 1)
    assert np.mean(abs(miss) < trend.prediction_interval(20.0, 0.95)) == pytest.approx(0.95, abs=0.015)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_too_few_dates_give_nan_and_never_a_division_by_zero():
    years, nan = np.array([0, 1e-5, 1.0, 2.0]), np.nan
    distance = np.array([[nan] * 4, [5, nan, nan, nan], [5, 6, nan, nan], [5, nan, 7, nan], [5, 5, 5, 5]])
    trend = linear_trend(years, distance)
    assert trend.rate == pytest.approx([nan, nan, nan, 2, 0], nan_ok=True)
    assert robust_trend(years, distance).rate == pytest.approx(trend.rate, nan_ok=True)
    assert trend.serial_interval(0.95) == pytest.approx([nan, nan, nan, nan, 0], nan_ok=True)
    assert np.isnan(polynomial_trend(years, distance, 2).turns()).all()
