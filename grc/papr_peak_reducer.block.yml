id: papr_peak_reducer
label: Crest Factor Reduction (CFR)
category: '[PAPR]'
flags: [python]

parameters:
  - id: papr_db
    label: Target PAPR (dB)
    dtype: raw
    default: '7.0'
  - id: ceiling_db
    label: Ceiling (dBFS)
    dtype: raw
    default: None
    hide: ${ 'part' if ceiling_db is None else 'none' }
  - id: band
    label: Band (Hz)
    dtype: raw
    default: (0, samp_rate / 2)
  - id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
  - id: length_tag
    label: Length Tag Key
    dtype: string
    default: ''
    hide: ${ 'none' if length_tag else 'part' }
  - id: interval
    label: Report Interval (samples)
    dtype: real
    default: samp_rate
    hide: part
  - id: backend
    label: Backend
    dtype: enum
    default: auto
    options: [auto, python, native]
    option_labels: [Auto, Python, C++]
    hide: part
  - id: buffer_size
    label: Buffer Size (samples)
    dtype: raw
    default: None
    hide: ${ 'part' if buffer_size is None else 'none' }

inputs:
  - domain: stream
    dtype: complex
  - domain: message
    id: cmd
    optional: true

outputs:
  - domain: stream
    dtype: complex
  - domain: message
    id: report
    optional: true
  - domain: message
    id: value
    optional: true

asserts:
  - ${ 'Give a Target PAPR, a Ceiling, or both.'
    and (papr_db is not None or ceiling_db is not None) }
  - ${ 'Target PAPR must be from 0 to 300 dB, or None.'
    and (papr_db is None or 0 <= papr_db <= 300) }
  - ${ 'Ceiling must be from -300 to 300 dBFS, or None.'
    and (ceiling_db is None or abs(ceiling_db) <= 300) }
  - ${ 'Sample Rate must be above 0.'
    and (sample_rate > 0) }
  - ${ 'Band must be (center, width) in Hz, or a list of up to 64 such pairs.'
    and (1 <= len(band) <= 64) }
  - >-
    ${ 'Each band must lie within half the Sample Rate on each side of 0 Hz, and be at least 1/10000 of that rate wide.'
    and (all(map(lambda one, rate=sample_rate: len(one) == 2 and rate / 10000.1 <= one[1] <= rate * 1.000000001 - 2 * abs(one[0]),
    band if hasattr(band[0], '__len__') else [band]))) }
  - ${ 'Report Interval must be at least 1 sample.'
    and (interval >= 1) }
  - ${ 'Buffer Size must be None, or from 0 to 2^26 samples.'
    and (buffer_size is None or 0 <= buffer_size <= 2**26) }

templates:
  imports: from gnuradio import papr
  make: |-
    papr.peak_reducer_cc(
        papr_db=${papr_db},
        band=${band},
        sample_rate=${sample_rate},
        backend='${backend}',
        buffer_size=${buffer_size},
        ceiling_db=${ceiling_db},
        interval=round(${interval}),
        length_tag=${length_tag},
    )
  callbacks:
    - set_target(${papr_db}, ${ceiling_db})

documentation: >-
  Crest factor reduction (CFR) by peak cancellation. This peak reducer lowers the peak-to-average
  power ratio (PAPR) to the Target PAPR, so that a power amplifier (PA) needs less back-off. It
  works on the true peak, which may lie between samples.


  The distortion stays inside the Band. So it raises the error vector magnitude (EVM), but does not
  worsen the adjacent channel leakage ratio (ACLR, also called ACPR). For OFDM, a target of 7 dB
  gives an EVM of about 3.7 %.


  Target PAPR: relative to the average power of each burst, or of each period of steady power. Idle
  time does not count. If the output misses the target, a warning says by how much.


  Ceiling: an absolute limit for the true peak in dBFS, such as for the headroom of a
  digital-to-analog converter (DAC). Use it together with the Target PAPR, or set that to None. It
  does not amplify the signal: to reach full scale, put a Multiply Const after this block.


  Band: the band that the signal occupies, as (center, width) in Hz, such as (0, 18e6). The center
  is an offset from the center frequency. For several carriers, give a list such as [(-20e6, 18e6),
  (20e6, 18e6)]. Put this block after the channel filter. Band and Sample Rate cannot change while
  the flowgraph runs.


  Length Tag Key: for packets, the key of their length tag, such as packet_len. The target then
  refers to each packet's own average power.


  Input: complex samples. The block looks ahead, so it has a latency of about 10,000 / width
  seconds, with the width of the band in Hz. A burst is sent on without this wait if it ends with a
  tx_eob tag, or starts with the length tag.


  Output: the same samples with lower peaks, and their tags. After each Report Interval and at the
  end of each burst, the report port sends a dictionary with evm (a fraction) and excess_db (0 if
  the target was met). The value port sends the EVM in percent, for the QT GUI gauges or Message
  Pair to Var.


  Two branches: a stream may split into one branch through this block and one around it, which then
  meet in one block. The buffer at the split must then hold the look-ahead, or the flowgraph hangs.
  This is automatic if the split is directly at this block's input. If another block is in between,
  open the block where the stream splits. Under Advanced, set Minoutbuf to int(12000 * samp_rate /
  width) + 16384.


  Buffer Size: the size of the input buffer. None makes it large enough for the look-ahead. 0 keeps
  GNU Radio's default size, which gives the lowest latency.


  cmd: this message port takes a pair or dictionary with the keys papr_db and ceiling_db.

file_format: 1
