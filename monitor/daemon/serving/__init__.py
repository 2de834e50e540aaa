"""The HTTP server and its door: connections, TLS, host names and sign-in."""
