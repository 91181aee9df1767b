"""The filter that takes one band of a signal, or the envelope of real samples."""
