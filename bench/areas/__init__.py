"""Each module has run(cluster), which yields a Comparison for every case."""
