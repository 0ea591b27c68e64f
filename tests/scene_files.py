"""Writing simulated scenes as plain images, and as products around real metadata."""

import re
import shutil
from datetime import datetime, timezone

import numpy as np
from osgeo import gdal

from terramar.formats.rasters import Georeference, write_raster
from terramar.methods.simulation.coast import BANDS

CRS = "EPSG:32630"


def day(year, month=6, number=15):
    return datetime(year, month, number, tzinfo=timezone.utc)


def write_image(path, values, transform=(729_990, 30, 0, 4_380_000, 0, -30), crs=CRS, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    options.setdefault("no_data", None)
    write_raster(path, values, Georeference(tuple(map(float, transform)), values.shape[-2:], crs), **options)
    return path


def write_scene(folder, scene, bands=BANDS):
    values = np.stack([scene.bands[band] for band in bands])
    return write_image(folder / f"beach_{scene.date:%Y-%m-%d}.tif", values, scene.transform, bands=bands)


def write_landsat(folder, mtl, bands, quality=None):
    """Copy a real MTL file, and write `bands`, stored values by number, under the names that the USGS gives them."""
    product = mtl.name.rpartition("_MTL")[0]
    for number, values in bands.items():
        write_image(folder / f"{product}{'_SR' * ('_L2' in product)}_B{number}.TIF", values)
    if quality is not None:
        write_image(folder / f"{product}_QA_PIXEL.TIF", quality)
    shutil.copyfile(mtl, folder / mtl.name)
    return folder


def write_sentinel(folder, safe, images):
    """Copy a real product's metadata, and write `images` by the end of their names, such as B11 or SCL_20m.

    All cover 1200 m, so an image's size sets its pixel.
    """
    product = folder / safe.name
    product.mkdir(parents=True)
    metadata = next(safe.glob("MTD_*.xml"))
    shutil.copyfile(metadata, product / metadata.name)
    names = re.findall(r"<IMAGE_FILE>(.*?)</IMAGE_FILE>", metadata.read_text())
    for ending, values in images.items():
        pixel, target = 1200 / len(values), product / (next(n for n in names if n.endswith(ending)) + ".jp2")
        plain = write_image(target.with_suffix(".tif"), values, (729_990, pixel, 0, 4_380_000, 0, -pixel))
        gdal.Translate(str(target), str(plain), format="JP2OpenJPEG", creationOptions=["REVERSIBLE=YES", "QUALITY=100"])
        plain.unlink()
    return product
