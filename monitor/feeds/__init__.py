"""Where series come from: GitHub by way of the store, data files, and the demo's simulation."""
