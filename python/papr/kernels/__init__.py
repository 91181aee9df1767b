"""Per-sample work, in two backends with one interface. Nothing here knows of GNU Radio."""
