"""Release lines, and the line that each report names."""
