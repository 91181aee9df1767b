"""Checks of users' options, and their arrays as samples."""
