"""An alpha band is a mask, and none of an image's data."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..gdal import gdal

_OPAQUE = (255, 32767, 65535)
_SAMPLE_COLUMNS, _SAMPLE_ROWS = 512, 8


def data_bands(dataset: Any) -> list[Any]:
    """The bands of an open GDAL dataset, without its alpha band."""
    return [dataset.GetRasterBand(number + 1) for number in range(dataset.RasterCount - has_alpha(dataset))]


def has_alpha(dataset: Any) -> bool:
    """Whether the last band is called alpha and is mostly opaque or transparent. Near infrared is often so called."""
    if dataset.RasterCount < 2:
        return False
    band = dataset.GetRasterBand(dataset.RasterCount)
    if band.GetColorInterpretation() != gdal.GCI_AlphaBand:
        return False
    sample = band.ReadAsArray(buf_xsize=min(band.XSize, _SAMPLE_COLUMNS), buf_ysize=min(band.YSize, _SAMPLE_ROWS))
    return bool(2 * np.isin(sample, _OPAQUE).sum() >= np.count_nonzero(sample))


def blank_transparent(values: Any, dataset: Any, left: int, top: int) -> None:
    """Set to NaN the transparent pixels of a window that was read from a dataset with an alpha band."""
    values[dataset.GetRasterBand(dataset.RasterCount).ReadAsArray(left, top, *values.shape[::-1]) == 0] = np.nan
