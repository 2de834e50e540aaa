"""One reader for failure data in CSV, TSV, xlsx and JSON files, as people and their tools save it."""
