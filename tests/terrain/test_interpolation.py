"""Terrains, surfaces and canopies of scenes whose truth is known."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage
from scipy.interpolate import LinearNDInterpolator
from terrain_scenes import CORNER, from_centre, ground, hills, plane

from terramar.core.cloud import Cloud
from terramar.core.grid import Grid
from terramar.formats.points import open_points
from terramar.methods.spatial.cells import cell_count, sample
from terramar.methods.spatial.density import mean_spacing
from terramar.methods.terrain.footprint import footprint
from terramar.methods.terrain.model import (
    Bare,
    Interpolation,
    TerrainSettings,
    interpolate,
    inverse_distance,
    terrain_model,
)
from terramar.methods.terrain.plate import PlateEquations
from terramar.methods.terrain.surface import SurfaceSettings, canopy_height, height_above_ground, surface_model


def errors(cloud, surface, cell, **settings):
    grid = Grid.around(cloud.xyz, cell)
    return grid.centres(), terrain_model(cloud, grid, TerrainSettings(**settings)).ravel() - surface(grid.centres())


def rms(values):
    return np.sqrt(np.nanmean(np.square(values)))


@pytest.mark.parametrize("method", [Interpolation.SPLINE, Interpolation.TIN])
@pytest.mark.parametrize("cell", [0.2, 0.5, 1, 4])
def test_a_plane_comes_back_in_every_cell(method, cell):
    centres, found = errors(ground(), plane, cell, method=method)
    assert np.isfinite(found[(centres < CORNER + 60).all(axis=1)]).mean() > 0.97
    assert np.nanmax(abs(found)) < 0.005


def test_the_plate_solves_its_least_squares_problem():
    random, grid = np.random.default_rng(0), Grid(1.0, 0, 0, 14, 12)
    points, prior = random.uniform((3, 3, 0), (11, 9, 1), (60, 3)), random.random(12 * 14)
    equations = PlateEquations(prior, grid)
    equations.add_points(points, 1.0)
    equations.add_curvature(np.ones(len(prior), bool), 0.09)
    equations.add_pull(0.04)
    cells = np.eye(len(prior)).reshape(-1, 12, 14)
    differences = np.diff(cells, 2, 1), np.diff(cells, 2, 2), np.sqrt(2) * np.diff(np.diff(cells, 1, 1), 1, 2)
    curvature = np.hstack([d[:, 2:10, 2:12].reshape(len(prior), -1) for d in differences]).T
    design = np.vstack([np.array([sample(cell, grid, points) for cell in cells]).T, 0.3 * curvature, 0.2 * np.eye(168)])
    misfit = np.r_[points[:, 2], np.zeros(len(curvature)), 0.2 * prior] - design @ prior
    free = slice(2 * 14, 10 * 14)
    expected = prior[free] + np.linalg.lstsq(design[:, free], misfit, rcond=None)[0]
    found = equations.solve(3000).ravel()[free]
    np.testing.assert_allclose(found, expected, atol=0.01)


def test_the_spline_averages_out_noise():
    cloud = ground(hills, noise=0.1)
    stiff, usual, tin = ({"smoothing": 0.5}, {}, {"method": Interpolation.TIN})
    found = [rms(errors(cloud, hills, 0.5, **settings)[1]) for settings in (stiff, usual, tin)]
    assert 1.3 * found[0] < found[1] < found[2]


def test_the_spline_beats_a_tin_on_real_steep_forest(data):
    cloud = open_points(data / "lidar/tiles/fr_chablais_steep_forest.laz").load("classification")
    cloud = cloud[cloud.classification == 2]
    held = np.random.default_rng(0).random(len(cloud)) < 0.1
    used, check = cloud[~held], cloud.xyz[held]
    grid = Grid.around(used.xyz, TerrainSettings().measured(mean_spacing(used.xyz)).cell)
    tin = LinearNDInterpolator(used.xyz[:, :2] - check[0, :2], used.xyz[:, 2])(check[:, :2] - check[0, :2])
    spline = sample(terrain_model(used, grid, TerrainSettings()), grid, check)
    assert rms(np.where(np.isnan(tin), np.nan, spline) - check[:, 2]) < rms(tin - check[:, 2])


def test_inverse_distance_is_shepards_mean():
    points = np.array([[1.5, 0.5, 10], [0.5, 2.5, 20], [9, 9, 99]])
    assert inverse_distance(points, np.full((1, 2), 0.5), 2, 2.0).item() == pytest.approx((10 + 20 / 4) / 1.25)


@pytest.mark.parametrize("method", Interpolation)
def test_a_roof_is_filled_and_a_lake_is_not(method):
    cloud = ground(side=160, density=1)
    roof, lake = from_centre(cloud.xyz, (40, 40)) < 25, from_centre(cloud.xyz, (110, 110)) < 30
    cloud.xyz[roof, 2] += 10
    cloud.classification[roof], cloud.classification[lake] = 6, 9
    centres, found = errors(cloud[from_centre(cloud.xyz, (40, 120)) > 8], plane, 1, method=method)
    assert np.isnan(found[from_centre(centres, (110, 110)) < 18]).all()
    assert np.isfinite(found[from_centre(centres, (110, 110)) > 32]).mean() > 0.99
    limit = 13 if method is Interpolation.INVERSE_DISTANCE else 0.01
    assert abs(found[(from_centre(centres, (40, 40)) < 23) | (from_centre(centres, (40, 120)) < 6)]).max() < limit
    assert np.isfinite(errors(cloud, plane, 2, use=Bare.GROUND_AND_WATER, method=method)[1]).all()


def test_a_wall_beside_a_gap_makes_no_overshoot():
    def quay(xy):
        return np.where(xy[:, 0] - CORNER[0] > 19, 0.0, 3.0)

    cloud = ground(quay, density=8, noise=0.03)
    cloud = cloud[abs(cloud.xyz[:, 0] - CORNER[0] - 30) > 10]
    centres, found = errors(cloud, quay, 0.25)
    assert np.nanmax(abs(found[abs(centres[:, 0] - CORNER[0] - 30) < 8])) < 1.5
    assert np.nanmedian(abs(found[abs(centres[:, 0] - CORNER[0] - 30) < 8])) < 0.1


@pytest.mark.parametrize("model", [terrain_model, surface_model, canopy_height])
def test_a_chunk_agrees_with_the_whole(model):
    cloud = ground(hills, side=150, noise=0.05)
    tree = from_centre(cloud.xyz, (75, 60)) < 10
    cloud.xyz[tree, 2] += 12
    cloud.classification[tree] = 5
    settings = (TerrainSettings if model is terrain_model else SurfaceSettings)().measured(0.7)
    grid = Grid.around(cloud.xyz, settings.cell)
    part = grid.clipped((*(CORNER + 40), *(CORNER + 75)))
    chunk = cloud[(abs(cloud.xyz[:, :2] - CORNER - 57.5) < 17.5 + settings.reach).all(axis=1)]
    np.testing.assert_allclose(
        model(chunk, part, settings), model(cloud, grid, settings)[grid.window(part)], atol=0.002
    )


@pytest.mark.parametrize("count", range(4))
@pytest.mark.parametrize("method", Interpolation)
def test_a_chunk_of_a_few_points_gives_their_height(count, method):
    cloud = Cloud(np.array([[1.5, 1.5, 7], [2.5, 2.5, 7], [3.5, 3.5, 7]]), classification=np.full(3, 2))[:count]
    grid = Grid(1.0, 0, 0, 5, 5)
    for image, height in (
        (terrain_model(cloud, grid, TerrainSettings(method=method)), 7),
        (surface_model(cloud, grid, SurfaceSettings()), 7),
        (canopy_height(cloud, grid, SurfaceSettings()), 0),
    ):
        np.testing.assert_allclose(image[np.isfinite(image)], np.full(count, height))


def test_the_canopy_has_no_pits_but_keeps_its_gaps():
    cloud = ground(side=40, density=10)
    distance = from_centre(cloud.xyz, (20, 20))
    hit = (distance < 10) & (np.random.default_rng(1).random(len(cloud)) > 0.25)
    heights = np.where(hit, 20 - 0.1 * distance**2, 0)
    cloud.xyz[:, 2] += heights
    cloud.classification[hit] = 5
    np.testing.assert_allclose(height_above_ground(cloud), heights, atol=1e-4)
    grid, settings = Grid.around(cloud.xyz, 0.5), SurfaceSettings()
    distance, canopy = from_centre(grid.centres(), (20, 20)), canopy_height(cloud, grid, settings).ravel()
    np.testing.assert_allclose(canopy[distance < 9], 20 - 0.1 * distance[distance < 9] ** 2, atol=0.7)
    assert np.nanmax(canopy[distance > 11]) == 0
    assert (canopy_height(cloud, grid, replace(settings, max_pit=0)).ravel()[distance < 9] == 0).mean() > 0.05


def test_millimetre_cells_cost_no_more_than_their_number():
    grid = Grid.covering((*(CORNER + 30), *(CORNER + 30.2)), 0.001)
    found = terrain_model(ground(), grid, TerrainSettings()).ravel()
    np.testing.assert_allclose(found, plane(grid.centres()), atol=0.002)
    assert np.isfinite(surface_model(ground(), grid, SurfaceSettings())).all()


def test_trees_on_the_banks_are_not_drawn_across_a_pond():
    cloud = ground(density=8)
    distance = from_centre(cloud.xyz, (30, 30))
    crowns = (distance < 16) & (np.arange(len(cloud)) % 3 > 0)
    cloud.xyz[crowns, 2] += 15
    cloud.classification[crowns] = 5
    cloud, grid = cloud[distance > 10], Grid.around(cloud.xyz, 0.5)
    pond = from_centre(grid.centres(), (30, 30)) < 8
    surface, canopy = (model(cloud, grid, SurfaceSettings()).ravel()[pond] for model in (surface_model, canopy_height))
    assert np.median(abs(surface - plane(grid.centres()[pond]))) < 0.1
    assert (canopy == 0).all()


def test_cells_that_are_not_wanted_leave_the_others_as_they_are():
    """The ground is a crescent, so the spline spans a wide void up to a hull edge that is far from every point."""
    xy = np.random.default_rng(0).uniform(0, 200, (40_000, 2))
    xy = xy[(np.hypot(*xy.T) > 150) & (np.hypot(*xy.T) < 190)]
    points, grid = np.column_stack([xy, 30 * np.sin(xy[:, 0] / 40)]), Grid(1.0, 0, 0, 200, 200)
    wanted = footprint(points, np.ones(len(points), bool), grid, 30.0)
    wanted[-3:, :3] = True  # as under a roof in the far corner
    whole = interpolate(points, grid, TerrainSettings())
    assert interpolate(points, grid, TerrainSettings(), wanted)[wanted] == pytest.approx(whole[wanted], abs=1e-3)


@pytest.mark.parametrize("gap", [0, 3, 10, 23])
def test_the_footprint_is_a_morphological_closing(gap):
    points, grid = np.random.default_rng(gap).uniform(0, 100, (60, 2)), Grid(1.0, 0, 0, 100, 100)
    side = 2 * math.ceil(gap / 2) + 1
    closed = ndimage.binary_closing(np.pad(cell_count(points, grid) > 0, side), np.ones((side, side)))
    assert np.array_equal(footprint(points, np.ones(60, bool), grid, gap), closed[side:-side, side:-side])
