"""Land cover from LiDAR alone. Buján (2018), chapter 3.

There are two ways to the eight `classes`: the rules of `hyclass`, on objects from `segmentation`, or a `forest` trained
on the 72 `variables`. Both start from the profile of a `survey`, its corrected `intensity`, and `statistics` of points.
"""
