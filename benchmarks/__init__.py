"""Measures relmon's accuracy, speed and scale. Each module is one benchmark, with a `main(argv)`."""
