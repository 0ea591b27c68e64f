"""Nothing is lost and no partial file stays, whatever stops a write."""

import signal
import subprocess
import sys

import pytest

from terramar.core.errors import OutputError
from terramar.formats.staging import all_or_nothing, staged

WRITE = """
import resource, signal, sys
import numpy as np
from terramar.core.cloud import Cloud
from terramar.core.errors import OutputError
from terramar.formats.points import points_from_cloud, save_points
from terramar.formats.rasters import Georeference, write_raster

values = np.random.default_rng(0).random((30_000, 3))
points = points_from_cloud(Cloud(values))
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))  # writes then fail as on a full disk
for name in sys.argv[1:]:
    try:
        if name.endswith(".tif"):
            write_raster(name, values.reshape(300, 300), Georeference((0, 1, 0, 0, 0, -1), (300, 300)))
        else:
            save_points(name, points)
    except OutputError as error:
        print(error)
"""


def test_a_full_disk_keeps_the_old_file(tmp_path):
    names = ["a.las", "a.laz", "a.copc.laz", "a.gpkg", "a.csv", "a.tif"]
    for name in names:
        (tmp_path / name).write_text("old")
    done = subprocess.run(
        [sys.executable, "-c", WRITE, *names], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.stdout.count("check that the disk has room") == len(names), done.stdout + done.stderr
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == dict.fromkeys(names, b"old")


def test_a_kill_in_mid_write_leaves_the_folder_as_it_was(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "a.txt").write_text("old")
    script = (
        "import os, tempfile; from terramar.formats.staging import staged\n"
        "tempfile.tempdir = os.getcwd()\n"
        "with staged('out/a.txt') as path: path.write_text('half'); os.kill(os.getpid(), 9)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=False).returncode == -signal.SIGKILL
    assert [(path.name, path.read_text()) for path in (tmp_path / "out").iterdir()] == [("a.txt", "old")]


def test_outputs_appear_together_or_not_at_all(tmp_path):
    def write(fail):
        with all_or_nothing():
            with staged(tmp_path / "new" / "a.shp") as path:
                path.write_text("a")
                path.with_suffix(".dbf").write_text("b")
            assert not (tmp_path / "new").exists()
            if fail:
                raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write(fail=True)
    assert not list(tmp_path.iterdir())
    write(fail=False)
    assert sorted(path.name for path in (tmp_path / "new").iterdir()) == ["a.dbf", "a.shp"]


def test_statistics_of_the_old_file_go_with_it(tmp_path):
    (tmp_path / "a.tif.aux.xml").write_text("stale")
    with staged(tmp_path / "a.tif") as path:
        path.write_text("new")
    assert [path.name for path in tmp_path.iterdir()] == ["a.tif"]


def test_a_read_only_folder_is_refused():
    script = (
        "import os; from terramar.formats.staging import staged\n"
        "if os.getuid() == 0: os.setuid(65534)\n"
        "with staged('/usr/a.txt'): pass"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert "OutputError: /usr/a.txt cannot be written, because it or its folder is read-only" in done.stderr


def test_a_folder_is_no_file_name(tmp_path):
    with pytest.raises(OutputError, match="is a folder"), staged(tmp_path):
        pass
