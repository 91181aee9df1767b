"""The formats of radios and their programs."""
