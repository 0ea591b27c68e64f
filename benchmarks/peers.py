"""Other tools as file-to-file programs: `python peers.py copy|cloth|smrf INPUT OUTPUT`."""

import sys

import laspy
import numpy as np


def cloth(xyz):
    """PyPI's cloth simulation filter at its defaults."""
    import CSF

    simulation, ground, objects = CSF.CSF(), CSF.VecInt(), CSF.VecInt()
    simulation.setPointCloud(xyz - xyz.min(axis=0))
    simulation.do_filtering(ground, objects, False)
    found = np.zeros(len(xyz), bool)
    found[np.fromiter(ground, np.int64)] = True
    return found


def smrf(xyz):
    """pysmrf with 1 m cells and an 18 m window, on all cores."""
    import pysmrf

    return pysmrf.classify(*xyz.T, cellsize=1.0, windows=18, workers=-1).is_ground


if __name__ == "__main__":
    name, source, target = sys.argv[1:]
    points = laspy.read(source)
    if name != "copy":
        points.classification = np.where({"cloth": cloth, "smrf": smrf}[name](points.xyz), 2, 1)
    points.write(target)
