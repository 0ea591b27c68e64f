"""Tables of points, control points and tides, however they were saved. docs/tables.md lists the forms."""

from .reading import TABLE_EXTENSIONS, read_table
from .table import Table
from .writing import write_table

__all__ = ["TABLE_EXTENSIONS", "Table", "read_table", "write_table"]
