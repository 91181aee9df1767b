"""What logs of reports say about the past, for `gr_papr history`.

`logs.py` reads the files into a temporary store. It gives each label's rows back in the order of
time, with each sample in one row only. `summary.py` and `trace.py` add them up.
"""
