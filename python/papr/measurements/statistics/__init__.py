"""Counting samples: on the whole, by interval, by burst and by frame."""
