"""What `reduce` and `scale` share: the flags for the output and its level, and the summary."""
