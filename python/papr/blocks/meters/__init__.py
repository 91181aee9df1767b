"""The sliding and the frame meter. `variants.py` chooses the block that does the work."""
