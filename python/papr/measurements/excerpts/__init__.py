"""The input samples around a peak: keeping them from a stream, and the close view of them."""
