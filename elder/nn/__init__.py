"""The networks and their files, in plain torch. Internal."""
