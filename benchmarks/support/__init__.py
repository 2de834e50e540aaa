"""What benchmarks and tests share: loaders of recorded data, simulators, oracles and tables."""
