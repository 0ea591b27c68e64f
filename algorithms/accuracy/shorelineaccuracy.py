from __future__ import annotations

import numpy as np

from ...core import progress
from ...core.arrays import Array
from ...core.errors import InputError
from ...formats.features import Features, plain_values
from ...methods.accuracy.shoreline import Comparison, Offsets, Samples, ShoreErrors, measure_offsets
from ...reports.accuracy.shoreline import shoreline_accuracy_report
from ..frame import (
    Algorithm,
    FieldInput,
    ReportOutput,
    Result,
    SettingsInput,
    VectorInput,
    VectorOutput,
    optional,
    styles,
)


class ShorelineAccuracy(Algorithm):
    """Measures how far a shoreline lies from a reference line: the signed distances, their bias, deviation and RMSE.

    Seaward is positive. Lines are measured at evenly spaced points, each to the nearest place on the reference. Places
    past the reference's ends, or far from it, are left out and counted. With a field such as the date, each of its
    values gets its own figures, and is compared with the reference's features of the same value if that has the field.
    """

    title = "Shoreline accuracy"
    keywords = "validation, error, bias, RMSE, signed distance, coastline, survey, reference line, compare"

    INPUT = VectorInput("Shoreline", "The lines or points to judge.", "line", "point", "polygon")
    REFERENCE = VectorInput("Reference", "The line that is taken to be true.", "line", "polygon")
    GROUP_FIELD = optional(FieldInput("Group by", "Such as the date of a series. Times are matched by their day."))
    settings = SettingsInput(Comparison)
    OUTPUT = VectorOutput(
        "Shoreline errors",
        "The measured points, with their distance in metres.",
        "point",
        styles.Graduated("distance", styles.DIVERGING, centred=True, size=1.2),
    ).if_wanted()
    REPORT = ReportOutput()
    BIAS = Result("Mean distance, seaward positive (m)")
    DEVIATION = Result("Standard deviation (m)")
    RMSE = Result("RMSE (m)")
    MAE = Result("Mean absolute distance (m)")
    Q95 = Result("95 % of the distances are within (m)")
    COUNT = Result("Points compared")
    LEFT_OUT = Result("Points left out")

    def execute(self) -> None:
        shore = self.INPUT.to_crs(self.INPUT.crs or self.REFERENCE.crs)
        measured = shore.in_metres()
        samples = _samples(measured, self.settings.spacing)
        group = _groups(shore, self.GROUP_FIELD)[samples.source]
        offsets = self._offsets(samples, group, self.REFERENCE.to_crs(measured.crs))
        kept = offsets.compared
        if not kept.any():
            raise InputError(
                f"No part of {shore.name} lies within {self.settings.max_distance:g} m of {self.REFERENCE.name}: "
                "check the CRS of both and any field to group by, or raise MAX_DISTANCE."
            )
        errors = ShoreErrors.of(offsets.distance[kept])
        self.BIAS, self.DEVIATION, self.RMSE = errors.bias, errors.deviation, errors.rmse
        self.MAE, self.Q95, self.COUNT, self.LEFT_OUT = errors.mean_absolute, errors.q95, errors.count, (~kept).sum()
        progress.note(f"Bias {errors.bias:+.2f} m, deviation {errors.deviation:.2f} m, RMSE {errors.rmse:.2f} m.")
        if kept.mean() < 0.5:
            progress.warn(f"{1 - kept.mean():.0%} of {shore.name} is not beside the reference, and is left out.")
        columns = {"distance": offsets.distance[kept], "chainage": offsets.chainage[kept]}
        if self.GROUP_FIELD:
            columns["group"] = group[kept]
        self.OUTPUT.save(Features("point", samples.xy[kept], columns, measured.crs).to_crs(shore.crs))
        if self.REPORT:
            self.REPORT.save(shoreline_accuracy_report(shore.name, self.REFERENCE.name, offsets, group))

    def _offsets(self, samples: Samples, group: Array, reference: Features) -> Offsets:
        """Each group against its own part of the reference, or all against the whole if it lacks the field."""
        field = next((name for name in reference.columns if name.lower() == (self.GROUP_FIELD or "").lower()), None)
        group, theirs = group if field else np.full(len(group), ""), _groups(reference, field)
        whole = Offsets(np.full(len(group), np.nan), np.zeros(len(group), bool), np.full(len(group), np.nan))
        for name in progress.track(np.intersect1d(group, theirs)):
            lines = Features(reference.kind, [reference.geometries[n] for n in np.flatnonzero(theirs == name)]).parts()
            own = group == name
            for column, part in zip(
                whole, measure_offsets(samples.xy[own], samples.seaward[own], lines, self.settings)
            ):
                column[own] = part
        return whole


def _samples(features: Features, spacing: float) -> Samples:
    """Places on the features, whose `source` is the feature's number."""
    if features.kind != "point":
        parts = [Features(features.kind, [geometry]).parts() for geometry in features.geometries]
        samples = Samples.along([line for lines in parts for line in lines], spacing)
        return samples._replace(source=np.repeat(np.arange(len(parts)), list(map(len, parts)))[samples.source])
    kind, bearings = plain_values(features.columns.get("seaward", [None] * len(features)))
    bearing = np.radians(np.array(bearings if kind in (int, float) else [None] * len(features), float))
    seaward = np.nan_to_num(np.column_stack([np.sin(bearing), np.cos(bearing)]))
    return Samples(features.vertices()[:, :2], seaward, np.arange(len(features)))


def _groups(features: Features, field: str | None) -> Array:
    """Each feature's value of the field as text. A time, or text that starts with a date, is cut to its day."""
    texts = map(str, plain_values(features.columns[field])[1]) if field else [""] * len(features)
    return np.array([text[:10] if text[4:8:3] == "--" else text for text in texts])
