"""The sliding and the frame meter: their options, their run over arrays, and their readings."""
