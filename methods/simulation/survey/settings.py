"""What a simulated airborne survey looks like: its landscape, its cover and its sensor."""

from __future__ import annotations

from dataclasses import dataclass

from ....core.settings import Settings, seed_setting, setting


@dataclass(frozen=True)
class SurveySettings(Settings):
    """The defaults give mixed country with all eight covers. In `STEEP_FOREST`, about 2 % of points are ground."""

    size: float = setting(300.0, "Size", "The side of the square area.", unit="m", low=20, high=3000)
    density: float = setting(4.0, "Pulse density", "A pulse may give several points.", unit="/m²", low=0.02, high=100)
    slope: float = setting(12.0, "Hill slope", "The mean slope of the hills.", unit="%", low=0, high=150, advanced=True)
    roughness: float = setting(
        0.04, "Roughness", "The height of bumps a few metres wide; 0.5 is rock.", unit="m", low=0, high=2, advanced=True
    )
    cliffs: int = setting(1, "Cliffs", "Steps 3 to 14 m high.", low=0, high=20, advanced=True)
    roads: int = setting(2, "Paved roads", "They have cuttings, embankments and cars.", low=0, high=20, advanced=True)
    tracks: int = setting(2, "Tracks", "Narrow and unpaved.", low=0, high=20, advanced=True)
    gully: bool = setting(True, "Gully", "A dry channel, which paved roads cross on bridges.", advanced=True)
    lake: bool = setting(True, "Lake", "Water returns almost no points.", advanced=True)
    forest: float = setting(0.35, "Forest", "The share of the parcels that are wooded.", low=0, high=1, advanced=True)
    town: float = setting(0.25, "Town", "The share of the parcels that are built up.", low=0, high=1, advanced=True)
    largest_building: float = setting(
        50.0, "Largest building", "Its longer side.", unit="m", low=10, high=300, advanced=True
    )
    tree_height: float = setting(18.0, "Tree height", "That of a usual stand.", unit="m", low=6, high=60, advanced=True)
    undergrowth: float = setting(
        0.45, "Undergrowth", "The share of the forest that has shrubs beneath it.", low=0, high=1, advanced=True
    )
    penetration: float = setting(
        0.45, "Penetration", "The share of pulses that pass through a crown.", low=0.001, high=1, advanced=True
    )
    tree_spacing: float = setting(
        1.0, "Tree spacing", "Relative to the crowns: 0.6 closes the canopy, 2 is open.", low=0.5, high=5, advanced=True
    )
    height_noise: float = setting(
        0.03, "Height noise", "The sensor's standard deviation.", unit="m", low=0, high=0.5, advanced=True
    )
    low_noise: float = setting(
        0.0002, "Low noise", "The share of pulses with an echo far below the ground.", low=0, high=0.05, advanced=True
    )
    seed: int = seed_setting()


STEEP_FOREST = SurveySettings(
    size=150,
    slope=65,
    roughness=0.15,
    roads=0,
    tracks=0,
    lake=False,
    forest=1,
    town=0,
    tree_height=28,
    undergrowth=0.7,
    penetration=0.06,
    tree_spacing=0.6,
)
