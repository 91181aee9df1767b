"""Opening a live source, reading back what it was set to, and keeping watch over its stream."""
