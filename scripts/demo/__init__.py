"""make demo: the top query shapes of live traffic, or of the log that LOG names."""
