"""The arrays that NumPy and MATLAB save."""
