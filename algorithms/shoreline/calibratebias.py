from __future__ import annotations

import numpy as np

from ...core import progress
from ...core.errors import InputError
from ...formats.calibration import KINDS, Calibration, read_calibrations, write_calibrations
from ...formats.features import Features
from ...formats.rasters import RasterFile
from ...formats.scenes.files import is_raster
from ...formats.scenes.scene import sensor_in
from ...methods.accuracy.shoreline import Comparison, measure_offsets
from ...methods.shoreline.calibration import WINDOW, Observations, calibrate, window_moments
from ...methods.shoreline.settings import Extraction
from ...reports.calibration import calibration_report
from ...tiling.shoreline import trace_raster
from ..frame import (
    Algorithm,
    FileInput,
    FileOutput,
    FolderInput,
    RasterInput,
    ReportOutput,
    Result,
    SettingsInput,
    Value,
    VectorInput,
    optional,
)
from . import shared

STRETCH = 3 * WINDOW
"""Pixels of shore that cross-validation holds out together."""
GROSS_ERROR = 2.0
"""Pixels. A point farther than this from the reference is on some other edge."""


class CalibrateBias(Algorithm):
    """Learns how the brightness around a shore displaces the extracted line, and saves a correction.

    Give images of one sensor and the true line of a shore that does not move, such as a sea wall. The error of each
    point is fitted by a stepwise polynomial in the mean, deviation, skewness and kurtosis of the 7 × 7 pixels around it
    (Almonacid 2014), and is checked on stretches that the fit did not see. 'Extract shoreline' applies the file.

    Register the images first, or their shift is learned as bias. The thesis polynomial gains the most.
    """

    title = "Calibrate bias"
    keywords = "radiometric correction, shoreline, regression, stepwise, sea wall, stable shore, cross-validation"

    INPUT = RasterInput("Image", "It shows the stable shore.")
    BAND = shared.BAND
    REFERENCE = VectorInput("Stable shore", "Its true position. It may run either way.", "line", "polygon")
    MORE_IMAGES = optional(FolderInput("More images", "A folder of other dates with the same bands and units."))
    SENSOR = Value("", "Sensor", "Such as L8, or 'L7 high gain'. If empty, as the image's name says.")
    SETTINGS = SettingsInput(Extraction, omit=("smoothing",))
    CALIBRATION = optional(
        FileInput("Calibration to extend", "Its models for other sensors and bands are kept.", KINDS, advanced=True)
    )
    OUTPUT = FileOutput("Calibration", "A small JSON file.", KINDS)
    REPORT = ReportOutput()
    COUNT = Result("Points")
    BIAS_BEFORE = Result("Bias before (m)")
    RMSE_BEFORE = Result("RMSE before (m)")
    BIAS_AFTER = Result("Bias after, cross-validated (m)")
    RMSE_AFTER = Result("RMSE after, cross-validated (m)")

    def execute(self) -> None:
        older = [] if self.CALIBRATION is None else read_calibrations(self.CALIBRATION)
        reference, others = self.REFERENCE.to_crs(self.REFERENCE.crs or self.INPUT.crs), self._other_images()
        with progress.stage(0.0, 0.9 / (1 + len(others))):
            first, role = self._observe(self.INPUT, reference)
        observed = [first]
        for done, raster in enumerate(others, 1):
            with progress.stage(0.9 * done / (1 + len(others)), 0.9 * (done + 1) / (1 + len(others))):
                try:
                    observed.append(self._observe(raster, reference)[0])
                except InputError as error:
                    progress.warn(f"{raster.name} is left out. {error}")
        fit = calibrate(observed)
        new = Calibration(self.SENSOR or sensor_in(self.INPUT.name), role, self.SETTINGS.method, fit.model)
        write_calibrations(self.OUTPUT.path, [*(each for each in older if each.purpose != new.purpose), new])

        self.COUNT = len(fit.before)
        self.BIAS_BEFORE, self.RMSE_BEFORE = fit.before.mean(), np.sqrt(np.mean(fit.before**2))
        self.BIAS_AFTER, self.RMSE_AFTER = fit.after.mean(), np.sqrt(np.mean(fit.after**2))
        if self.RMSE_AFTER >= self.RMSE_BEFORE:
            progress.warn("The correction does not help on stretches that it was not fitted on: do without it.")
        if self.REPORT:
            self.REPORT.save(calibration_report(fit, str(new), len(observed)))

    def _other_images(self) -> list[RasterFile]:
        paths = [] if self.MORE_IMAGES is None else sorted(self.MORE_IMAGES.glob("*"))
        images = [RasterFile(path, self.given_crs()) for path in paths if is_raster(path.name)]
        return [image for image in images if image.name != self.INPUT.name]

    def _observe(self, raster: RasterFile, reference: Features) -> tuple[Observations, str]:
        """The errors of one image's points, and the colour of its band."""
        found = trace_raster(raster, self.BAND, self.SETTINGS, guide=reference)
        shore, where, truth = found.shoreline, found.bands.georeference, reference.in_metres()
        pixel = float(np.mean(where.pixel_size))
        xy = found.points().to_crs(truth.crs).vertices()
        offsets = measure_offsets(xy, shore.seaward, truth.parts(), Comparison(max_distance=GROSS_ERROR * pixel))
        kept = offsets.compared
        return Observations(
            window_moments(found.bands.image, where.to_pixels(shore.points[kept]) - 0.5),
            offsets.distance[kept],
            (offsets.chainage[kept] // (STRETCH * pixel)).astype(int),
            kept.mean() * shore.line_length.sum() / (WINDOW * pixel),
        ), found.bands.role
