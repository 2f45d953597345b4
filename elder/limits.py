"""What elder accepts. Past these, input is refused quickly and in bounded memory (docs/inputs.md)."""

MIN_RATE_HZ = 10
MAX_RATE_HZ = 3200
MAX_SPAN_DAYS = 400
MAX_LINE_CHARS = 65_536
MAX_HEADER_LINES = 500
MAX_ACC_G = 64  # no wrist device measures more, so a larger value is an error code
