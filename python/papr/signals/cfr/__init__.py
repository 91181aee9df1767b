"""Crest factor reduction (CFR): its pulse, its run over a stream, and the check of its output."""
