"""Multiresolution segmentation: `merging` cuts an image into objects, and `objects` measures them."""

from .merging import SegmentationSettings, check_size, check_weights, segment
from .objects import Objects

__all__ = ["Objects", "SegmentationSettings", "check_size", "check_weights", "segment"]
