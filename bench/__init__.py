"""Benchmarks. Each module in bench/areas compares us with a peer in the same run."""
