title: gr-papr
version: 1.3.0
brief: Peak power, average power and their ratio (PAPR) of streaming samples
tags:
  [sdr, papr, crest factor, ccdf, power meter, ofdm, power amplifier, back-off, aclr, acpr, evm,
   crest factor reduction, cfr]
author: [The gr-papr authors]
copyright_owner: [The gr-papr authors]
license: GPL-3.0-or-later
gr_supported_version: [v3.10]
dependencies: [numpy, scipy, h5py, matplotlib, pyqtgraph, soundfile, tqdm, zstandard]
repo: ""
website: ""
description: |-
  Measures the peak-to-average power ratio (PAPR), to choose the back-off of a power amplifier and
  the headroom of an ADC or DAC. It has sliding and frame meters, CCDF statistics, a burst meter, a
  Qt dashboard, alarms and logs, crest factor reduction (CFR), a command line for recordings and
  radios, and assertions for flowgraph tests.
file_format: 1
