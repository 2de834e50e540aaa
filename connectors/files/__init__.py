"""One reader for failure data in CSV, TSV, xlsx and JSON files, as people and their tools save it."""

from connectors.files.errors import ReadError
from connectors.files.options import ReadOptions
from connectors.files.reader import read_faults
from connectors.files.safe_csv import safe_cell
from connectors.files.table import FaultTable

__all__ = ["FaultTable", "ReadError", "ReadOptions", "read_faults", "safe_cell"]
