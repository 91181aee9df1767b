"""`compare`: finding an amplifier's input in its output, and what is read from the two."""
