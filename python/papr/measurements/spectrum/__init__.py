"""The power spectrum, and what it shows: channel power, OBW, ACLR and the two-tone test."""
