"""Measurements on arrays and streams: their state, options and reports. No GNU Radio, no Qt."""
