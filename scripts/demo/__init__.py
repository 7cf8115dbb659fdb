"""make demo: the findings and top query shapes of staged traffic, or a report on the log that LOG names."""
