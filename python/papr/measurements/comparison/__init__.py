"""`compare`: finding an amplifier's input in its output, and what is read from the two.

`delay_search.py` locates an excerpt. Unless the signal is steady modulation, `envelope_search.py`
checks that place against the whole envelope. `probing.py` follows the signal with short probes, and
`tracking.py` fits delay, clock and frequency to them. Only then is the whole reference
interpolated, so but for three correlations, the cost of the search does not grow with the signal.
"""
