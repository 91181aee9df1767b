"""The report, its rows and its logs."""
