"""Signal processing on plain arrays. Internal."""
