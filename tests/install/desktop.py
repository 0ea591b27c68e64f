"""Runs inside the desktop program (`qgis --code`): uses the plugin as a person would, and records what happened.

The working folder holds the sample data. It gets a screenshot of each step, and seen.json.
"""

import json
import os
import sys
import time
import traceback

import processing
import qgis.utils
from processing.modeler.ModelerDialog import ModelerDialog
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QProgressBar

STEPS = [
    ("classifyground", {"INPUT": "survey.laz", "OUTPUT": "ground.laz"}),
    ("terrainmodel", {"INPUT": "ground.laz"}),
    ("decimate", {"INPUT": "ground.laz"}),
    ("hyclass", {"INPUT": "ground.laz"}),
    ("groundaccuracy", {"INPUT": "ground.laz", "REFERENCE": "survey_truth.laz"}),
    ("processtiles", {"INPUT": "tiles"}),
    ("shorelineseries", {"INPUT": "scenes"}),
    ("shorelinechange", {"INPUT": "shorelines_truth.gpkg"}),
    ("sampledata", {"SIZE": 30, "DATES": 2}),
]
iface, registry, project = qgis.utils.iface, QgsApplication.processingRegistry(), QgsProject.instance()


def wait_until(condition, seconds=600):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        QApplication.processEvents()
        time.sleep(0.02)


def start(name, parameters):
    """Open the dialog and press Run. The dialog's `outcome` becomes whether it succeeded."""
    paths = {key: os.path.abspath(value) if isinstance(value, str) else value for key, value in parameters.items()}
    dialog = processing.createAlgorithmDialog(f"terramar:{name}", paths)
    dialog.resize(1000, 720)
    dialog.show()
    QApplication.processEvents()
    dialog.grab().save(f"dialog {name}.png")
    dialog.outcome, dialog.percents = None, set()
    dialog.algorithmFinished.connect(lambda succeeded, _: setattr(dialog, "outcome", succeeded))
    dialog.findChild(QProgressBar).valueChanged.connect(dialog.percents.add)
    dialog.runButton().click()
    assert not dialog.messageBar().items(), f"{name}: {dialog.messageBar().items()[0].text()}"
    return dialog


def finish(dialog, name):
    wait_until(lambda: dialog.outcome is not None)
    dialog.grab().save(f"log {name}.png")
    layers = {layer.name(): type(layer.renderer()).__name__ for layer in project.mapLayers().values()}
    outcome = {"succeeded": dialog.outcome, "steps": len(dialog.percents), "layers": layers}
    dialog.close()
    iface.zoomFull()
    until = time.monotonic() + 0.5
    wait_until(lambda: time.monotonic() > until and not iface.mapCanvas().isDrawing())
    iface.mainWindow().grab().save(f"map {name}.png")
    project.clear()
    return outcome


def use():
    iface.mainWindow().resize(1300, 800)
    seen = {name: finish(start(name, parameters), name) for name, parameters in STEPS}

    pair = [start(name, {"INPUT": "survey.laz"}) for name in ("dtmoflabte", "classifyground")]
    seen["together"] = [finish(dialog, "together")["succeeded"] for dialog in pair]

    slow = start("sampledata", {"DATES": 200, "SIZE": 30, "OUTPUT": "cancelled"})
    wait_until(lambda: max(slow.percents, default=0) > 36)
    slow.cancelButton().click()
    seen["cancelled"] = [finish(slow, "cancelled")["succeeded"], os.path.exists("cancelled")]

    models = [a.name() for a in registry.providerById("terramar").algorithms() if hasattr(a, "childAlgorithms")]
    for name in models:
        builder = ModelerDialog.create(registry.createAlgorithmById(f"terramar:{name}"))
        builder.resize(1300, 800)
        builder.show()
        QApplication.processEvents()
        builder.grab().save(f"model {name}.png")
        builder.close()
        inputs = {"INPUT": "scenes" if name.startswith("Scenes") else "survey.laz"}
        needed = registry.algorithmById(f"terramar:{name}").parameterDefinition
        others = {"TIDES": "tides.csv", "TRANSECTS": "transects.gpkg"}
        if name.endswith("land cover"):
            others["REFERENCE"] = "samples.gpkg"
        seen[name] = finish(start(name, inputs | {key: value for key, value in others.items() if needed(key)}), name)

    def state():
        menus = [action.text() for action in iface.pluginMenu().actions() if "Terramar" in action.text()]
        return [registry.providerById("terramar") is not None, menus, "terramar.methods.ground.pipeline" in sys.modules]

    qgis.utils.unloadPlugin("terramar")
    seen["unloaded"] = state()
    assert qgis.utils.loadPlugin("terramar") and qgis.utils.startPlugin("terramar")
    seen["reloaded"] = state()
    seen["again"] = finish(start("terrainmodel", {"INPUT": "ground.laz"}), "again")
    return seen


def main():
    try:
        seen = use()
    except BaseException:
        seen = {"error": traceback.format_exc()}
    with open("seen.json", "w") as file:
        json.dump(seen, file, indent=1)
    os._exit(0)


QTimer.singleShot(0, main)
