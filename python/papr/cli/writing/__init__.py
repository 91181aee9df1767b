"""What `reduce` and `scale` share: the output file, its level, and the summary."""
