"""The plots' geometry. `templates/plot.html` turns it into SVG."""
