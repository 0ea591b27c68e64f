"""The eight covers of Buján (2018), table 3.8."""

NO_DATA, PAVED, TRACK, BARE, LOW_VEGETATION, SHRUB, TREES, MIXED, BUILDING = range(9)

COVERS = {
    PAVED: ("Paved", "#4d4d4d"),
    TRACK: ("Track", "#d08428"),
    BARE: ("Bare soil", "#e8d3a6"),
    LOW_VEGETATION: ("Low vegetation", "#c9e47e"),
    SHRUB: ("Shrub", "#8fa23a"),
    TREES: ("Trees", "#35a047"),
    MIXED: ("Trees over shrubs", "#145a36"),
    BUILDING: ("Building", "#d7382c"),
}
"""Each one's name and colour."""
