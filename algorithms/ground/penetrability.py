from collections.abc import Iterator
from functools import partial

import numpy as np

from ...core.arrays import Image
from ...core.cloud import GROUND, Cloud
from ...core.errors import InputError
from ...core.grid import Grid
from ...core.progress import stage
from ...methods.ground.dtmoflabte.penetrability import PenetrabilitySettings, Reference, optimal_cell, penetrability_map
from ...methods.terrain.model import require_ground
from ...tiling.chunks import Chunks
from ..frame import Algorithm, PointInput, RasterOutput, Result, SettingsInput, styles


class Penetrability(Algorithm):
    """Maps the share of the points that reach the ground, from 0 under roofs and dense canopy to 1 in the open.

    This is PNT, a step of DTMofLabTe (Buján 2018). Where it is low, a terrain model rests on few points. Cells without
    points have no data.
    """

    title = "Penetrability (PNT)"
    keywords = "lidar,ground,penetration,canopy,gap fraction,quality,DTMofLabTe"

    INPUT = PointInput()
    SETTINGS = SettingsInput(PenetrabilitySettings)
    OUTPUT = RasterOutput("Penetrability", "The share of each cell's points that reach the ground.", styles.Ramp())
    CELL_SIZE = Result("Cell size (m)")
    MEAN = Result("Mean penetrability of the cells")

    def execute(self) -> None:
        settings, cells, total, ground = self.SETTINGS, 0, 0.0, 0

        def usable(cloud: Cloud) -> Image:
            nonlocal ground
            ground += np.count_nonzero(cloud.usable & (cloud.classification == GROUND))
            return cloud.usable

        def parts() -> Iterator[tuple[Grid, Image]]:
            nonlocal cells, total
            for part, image in chunks.per_cell(partial(penetrability_map, settings=settings), grid, settings.reach):
                cells, total = cells + np.count_nonzero(~np.isnan(image)), total + np.nansum(image)
                yield part, image

        with stage(0.0, 0.3, "Reading the points"):
            chunks = Chunks(self.INPUT, "classification", "withheld", where=usable)
        if not len(chunks):
            raise InputError(f"All points of {self.INPUT.name} are noise or withheld: choose another cloud.")
        if settings.terrain is Reference.CLASSIFIED:
            require_ground(ground)
        with stage(0.3, 1.0, "Counting the points that reach the ground"):
            self.CELL_SIZE = settings.resolution or optimal_cell([patch.xyz for patch in chunks.patches()])
            grid = chunks.grid(self.CELL_SIZE)
            self.OUTPUT.save_parts(parts(), grid, self.INPUT)
        self.MEAN = total / cells
