"""Samples as text, from instruments, MATLAB and spreadsheets."""
