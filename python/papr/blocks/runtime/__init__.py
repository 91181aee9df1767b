"""What the blocks share, and all that works around GNU Radio."""
