"""The 72 LiDAR variables of Buján (2018), section 3.2.6."""

from .formulas import Group, catalogue, lidar_variables
from .stand import VariableSettings

__all__ = ["Group", "VariableSettings", "catalogue", "lidar_variables"]
