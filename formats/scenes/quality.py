"""What the providers' quality bands mean.

Thin cirrus is never counted: a shore shows through it, and the series judges haze for itself.
"""

from __future__ import annotations

from enum import Enum

import numpy as np

from ...core.arrays import Array, Mask


class Quality(Enum):
    """How to read a quality band."""

    AUTOMATIC = "As the product says"
    NONE = "Ignore the quality band"
    COLLECTION_2 = "Landsat Collection 2 (QA_PIXEL)"
    COLLECTION_1 = "Landsat Collection 1 (BQA)"
    PRE_COLLECTION = "Landsat 8 before the collections (BQA)"
    SCENE_CLASSES = "Sentinel-2 scene classification (SCL)"
    QA60 = "Sentinel-2 QA60"
    NONZERO = "Anything but 0 is cloud"


_SCL_DEFECTIVE, _SCL_CLOUD = (1,), (3, 8, 9)


def decode(values: Array, scheme: Quality) -> tuple[Mask, Mask]:
    """The pixels that have no usable data, and those flagged as cloud or its shadow.

    `AUTOMATIC` is for a Landsat band that has lost its metadata, and tells the collections apart by their bits.

    >>> decode(np.array([1, 21824, 22280, 23888]), Quality.COLLECTION_2)
    (array([ True, False, False, False]), array([False, False,  True,  True]))
    """

    def bits(first: int, count: int = 1) -> Array:
        return (values >> first) & (2**count - 1)

    if scheme is Quality.AUTOMATIC:
        # Bits 9 and 10 read 01 for "no snow" in Collection 1, while Collection 2 always sets bit 10.
        older = 2 * (bits(9, 2) == 1).sum() > (values > 1).sum()
        scheme = Quality.COLLECTION_1 if older else Quality.COLLECTION_2
    nothing = np.zeros(values.shape, bool)
    if scheme is Quality.COLLECTION_2:
        return bits(0) == 1, (bits(3) == 1) | (bits(4) == 1)
    if scheme is Quality.COLLECTION_1:
        return bits(0) == 1, (bits(4) == 1) | (bits(7, 2) == 3)
    if scheme is Quality.PRE_COLLECTION:
        return bits(0) == 1, bits(14, 2) == 3
    if scheme is Quality.SCENE_CLASSES:
        return np.isin(values, _SCL_DEFECTIVE), np.isin(values, _SCL_CLOUD)
    if scheme is Quality.QA60:
        return nothing, bits(10) == 1
    return nothing, values != 0 if scheme is Quality.NONZERO else nothing
