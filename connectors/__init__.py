"""Outside data in, as plain typed records: GitHub and data files."""
