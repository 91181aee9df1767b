"""The binary formats of Rohde & Schwarz."""
