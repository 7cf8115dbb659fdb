"""Builds and throw-away servers, shared by the tests, the demo and the benchmarks."""
