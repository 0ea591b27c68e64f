"""The density study's time

The full study of the Delft tile (640,000 points) through `qgis_process`, with its table and report: 4 methods,
10 densities and 6 resolutions. Start-up is included, and kernels are already compiled.
"""

import tempfile

from measuring import DATA, cost_in_qgis, table


def run():
    with tempfile.TemporaryDirectory() as folder:
        outputs = {"OUTPUT": f"{folder}/study.csv", "REPORT": f"{folder}/study.html"}
        tiles = DATA / "lidar" / "tiles"
        cost_in_qgis("densitystudy", INPUT=tiles / "fr_urban_dense.laz", DENSITIES=1, RESOLUTIONS=1, **outputs)
        cost = cost_in_qgis("densitystudy", INPUT=tiles / "nl_delft_urban.laz", **outputs)
    return table(["Seconds", "Processor seconds", "Peak memory (GiB)"], [cost], 1)
