"""A folder of scenes to dated shorelines.

`run` cuts the area into `sites`, and has two kinds of job done: `learning` a site from a sample of its dates, then
`tracing` each scene there. Both take plain, picklable arguments, so they run on threads or on a cluster alike.
"""
