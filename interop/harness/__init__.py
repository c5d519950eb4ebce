"""Real systems for the tests to start and stop. Each listens on loopback only."""
