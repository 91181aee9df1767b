"""The per-sample work of crest factor reduction (CFR). `reducer` drives the other modules."""
