title: gr-papr
version: 1.1.0
brief: Peak power, average power and their ratio (PAPR) of streaming samples
tags: [sdr, papr, crest factor, ccdf, power meter, ofdm, aclr, crest factor reduction]
author: [The gr-papr authors]
copyright_owner: [The gr-papr authors]
license: GPL-3.0-or-later
gr_supported_version: [v3.10]
description: |-
  Sliding and frame meters, a signal analyzer's CCDF statistics, a burst meter, a Qt dashboard,
  alarms and logs, a peak reducer, a command line for recordings and radios, and assertions for
  flowgraph tests.
