"""The block for crest factor reduction (CFR)."""
