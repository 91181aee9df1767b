id: papr_peak_reducer
label: Peak Reducer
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
  - ${ papr_db is not None or ceiling_db is not None }
  - ${ papr_db is None or 0 <= papr_db <= 300 }
  - ${ ceiling_db is None or abs(ceiling_db) <= 300 }
  - ${ sample_rate > 0 }
  - ${ 1 <= len(band) <= 64 }
  - >-
    ${ all(map(lambda one, rate=sample_rate: len(one) == 2 and rate / 10000.1 <= one[1] <= rate * 1.000000001 - 2 * abs(one[0]),
    band if hasattr(band[0], '__len__') else [band])) }
  - ${ interval >= 1 }
  - ${ buffer_size is None or 0 <= buffer_size <= 2**26 }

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
  Crest factor reduction: lowers the true peak to the Target PAPR over the signal's average. What
  it adds stays within the band, so it costs EVM and no ACLR. OFDM at 7 dB costs about 3.7 %.


  The average is that of each burst, or stretch of steady power: idle time does not count. A
  Ceiling limits the true peak in dBFS, as well, or with a Target PAPR of None. A warning says by
  how much the output misses the target. For packets, give the Length Tag Key: each is then
  judged by its own average. To reach full scale, put a Multiply Const after this block.


  Band: that which the signal fills, such as (0, 18e6): its center from 0 Hz of the samples, and
  its width, in Hz. For several carriers, a list such as [(-20e6, 18e6), (20e6, 18e6)]. Put the
  block after the channel filter. Band and Sample Rate are fixed once the flowgraph runs.


  Input: complex samples. The block looks ahead by about 10,000 / width seconds. A burst comes out
  at once if it ends with a tx_eob tag, or starts with the Length Tag, such as packet_len.


  Output: the same samples with lower peaks, and their tags. The report port gives a dictionary
  with evm (a fraction) and excess_db (0 if the target was met) at each interval and burst's end.
  The value port gives the EVM in percent, for the stock gauges or Message Pair to Var.


  Two branches: if the stream splits, and one branch goes around the reducer into the same block
  as its output, the buffer at the split must hold the look-ahead, or the flowgraph hangs. The
  reducer sees to that where the split is right at its input. If a gain or another block lies
  between, open the block where the stream splits, and under Advanced set Minoutbuf to
  int(12000 * samp_rate / width) + 16384.


  Buffer Size: of the input. None holds the look-ahead. 0 leaves the buffer alone, which gives the
  least latency.


  cmd: takes a pair or dictionary with the keys papr_db and ceiling_db.

file_format: 1
