"""What relmon watches: repositories, files and the demo, each with its health and its latest result."""
