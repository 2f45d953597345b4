"""Turns recordings and their labels into a corpus. Reached through `elder prepare`."""
