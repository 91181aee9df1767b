"""The Matplotlib figures, for the commands and for Python. Matplotlib loads when one is drawn."""
