"""The tables and lines that describe shoreline change, besides the transects themselves."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core import progress
from ...core.arrays import Array
from ...methods.change import rows
from ...methods.change.frontage import Frontage
from ...methods.change.positions import Positions, on_transects
from ...methods.change.rates import Change, by_year
from ..features import Features, Kind


@dataclass(frozen=True, eq=False)
class Products:
    positions: Positions
    frontage: Frontage
    change: Change
    names: Array
    """Of the transects."""
    crs: str

    def series(self) -> Features:
        """A row for each transect and date that has a shoreline."""
        positions = self.positions
        transect, date = np.nonzero(positions.seen)
        first = rows.pick(positions.distance, rows.first(positions.seen))
        columns = {
            "transect": self.names[transect],
            "date": positions.dates[date],
            "distance": positions.distance[transect, date].round(4),
            "change": (positions.distance[transect, date] - first[transect]).round(4),
            "uncert": positions.uncertainty[transect, date],
            "crossings": positions.crossings[transect, date],
            "stray": self.change.stray[transect, date].astype(np.int32),
        }
        return Features("table", columns=columns)

    def crossings(self) -> Features:
        """The same rows as points."""
        points = on_transects(self.positions.transects, self.positions.distance)[self.positions.seen]
        return Features("point", points, self.series().columns, self.crs)

    def annual_lines(self) -> Features:
        """The mean shoreline of each calendar year, dated at the mean of its dates."""
        years = by_year(self.positions)
        means = on_transects(
            self.positions.transects, np.column_stack([rows.mean(year.distance) for year in years.values()])
        )
        dates = [year.dates[0] + (year.dates - year.dates[0]).mean() for year in years.values()]
        columns = {
            "year": np.array(list(years)),
            "date": np.array(dates, "datetime64[s]").astype("datetime64[D]"),
            "n_dates": np.array([year.seen.any(axis=0).sum() for year in years.values()]),
        }
        lines = [self.frontage.lines(means[:, column]) for column in progress.track(range(len(years)))]
        return self._drawn("line", lines, columns)

    def forecast_line(self) -> Features:
        points = on_transects(self.positions.transects, self.change.columns["forecast"])
        return self._drawn("line", [self.frontage.lines(points)], self._forecast_date())

    def forecast_band(self) -> Features:
        middle, margin = self.change.columns["forecast"], np.maximum(self.change.columns["forec_ci"], 0.001)
        edges = on_transects(self.positions.transects, np.column_stack([middle - margin, middle + margin]))
        rings = self.frontage.bands(edges[:, 0], edges[:, 1])
        return self._drawn("polygon", [[[ring] for ring in rings]], self._forecast_date())

    def _forecast_date(self) -> dict[str, Array]:
        return {"date": np.array([self.change.forecast_date]).astype("datetime64[D]")}

    def _drawn(self, kind: Kind, geometries: list[list[Any]], columns: Mapping[str, Array]) -> Features:
        """The features that have a shape: a line needs two neighbouring transects."""
        kept = np.flatnonzero([len(parts) for parts in geometries])
        shapes = [geometries[row] for row in kept]
        return Features(kind, shapes, {name: values[kept] for name, values in columns.items()}, self.crs)
