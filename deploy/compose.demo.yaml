# Simulated projects, with no token: docker compose -f compose.yaml -f compose.demo.yaml up -d --build
# A name of its own keeps their gauges out of the real stack's volumes.
name: relmon-demo

services:
  relmon:
    command: [demo, --listen=0.0.0.0:9821]
