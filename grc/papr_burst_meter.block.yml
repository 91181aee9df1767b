id: papr_burst_meter
label: PAPR Burst Meter
category: '[PAPR]'
flags: [python]

parameters:
  - id: type
    label: Type
    dtype: enum
    default: complex
    options: [complex, float]
    option_labels: [Complex, Float]
    option_attributes:
      suffix: [c, f]
    hide: part
  - id: find
    label: Find Bursts by
    dtype: enum
    default: power
    options: [power, sob_eob, length_tag, pdu]
    option_labels: [Power, Start and end tags, Length tag, PDUs]
  - id: gate_db
    label: Gate (dBFS)
    dtype: raw
    default: "'auto'"
    options: ["'auto'"]
    option_labels: [Auto]
    hide: ${ 'none' if find == 'power' else 'all' }
  - id: length_tag
    label: Length Tag Key
    dtype: string
    default: packet_len
    hide: ${ 'none' if find == 'length_tag' else 'all' }
  - id: start_tag
    label: Start Tag Key
    dtype: string
    default: tx_sob
    hide: ${ 'none' if find == 'sob_eob' else 'all' }
  - id: end_tag
    label: End Tag Key
    dtype: string
    default: tx_eob
    hide: ${ 'none' if find == 'sob_eob' else 'all' }
  - id: label
    label: Label
    dtype: string
    default: ''
    hide: ${ 'none' if label else 'part' }
  - id: sample_rate
    label: Sample Rate (Hz)
    dtype: raw
    default: None
    hide: part
  - id: envelope
    label: Envelope (PEP)
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'all' if type == 'complex' else 'none' if envelope else 'part' }
  - id: band
    label: Band (center, width)
    dtype: raw
    default: None
    options: [None]
    option_labels: [The whole signal]
    hide: ${ 'part' if band is None else 'none' }
  - id: remove_dc
    label: Remove DC
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'none' if remove_dc else 'part' }
  - id: clip_level
    label: Clip Level
    dtype: real
    default: '0.99'
    hide: part
  - id: offset_db
    label: Offset (dB)
    dtype: real
    default: '0.0'
    hide: ${ 'none' if offset_db else 'part' }
  - id: unit
    label: Unit
    dtype: string
    default: ''
    hide: ${ 'none' if unit else 'part' }
  - id: oversample
    label: True Peak
    dtype: int
    default: '1'
    options: ['1', '2', '4', '8']
    option_labels: ['Off', 2x, 4x, 8x]
    hide: ${ 'none' if oversample != 1 else 'part' }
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
    dtype: ${ type }
    hide: ${ find == 'pdu' }
    optional: ${ find == 'pdu' }
  - domain: message
    id: pdus
    hide: ${ find != 'pdu' }
    optional: ${ find != 'pdu' }
  - domain: message
    id: cmd
    optional: true

outputs:
  - domain: message
    id: report
    optional: true

asserts:
  - ${ gate_db == 'auto' or abs(gate_db) <= 300 }
  - ${ find != 'length_tag' or len(length_tag) > 0 }
  - ${ find != 'sob_eob' or '' != start_tag != end_tag != '' }
  - ${ sample_rate is None or sample_rate > 0 }
  - ${ band is None or len(band) == 2 and sample_rate is not None }
  - ${ band is None or sample_rate / 10000.1 <= band[1] <= sample_rate * 1.000000001 - 2 * abs(band[0]) }
  - ${ clip_level > 0 }
  - ${ len(unit) <= 16 }
  - ${ abs(offset_db) <= 300 }
  - ${ oversample in (1, 2, 4, 8) }
  - ${ buffer_size is None or 0 <= buffer_size <= 2**26 }

templates:
  imports: from gnuradio import papr
  make: |-
    papr.burst_meter_${type.suffix}(
        find='${find}',
        gate_db=${gate_db},
        length_tag=${length_tag},
        start_tag=${start_tag},
        end_tag=${end_tag},
        sample_rate=${sample_rate},
        envelope=${envelope},
        band=${band},
        label=${label},
        remove_dc=${remove_dc},
        clip_level=${clip_level},
        offset_db=${offset_db},
        unit=${unit} or None,
        oversample=${oversample},
        backend='${backend}',
        buffer_size=${buffer_size},
    )
  callbacks:
    - set_sample_rate(${sample_rate})
    - set_band(${band})
    - set_offset_db(${offset_db})

documentation: >-
  A report on each burst: where it starts, its length, peak, average, PAPR and levels.


  Power finds bursts with a gate on the power averaged over 64 samples. It opens over the level
  and closes 3 dB under it; Auto finds the level by itself. Shorter gaps stay within a burst.


  Start and end tags: tx_sob and tx_eob of a transmitter, or squelch_sob and squelch_eob of a Power
  Squelch.


  Input: complex or float samples, or PDUs of them. A PDU's rx_time, rx_rate, sample_rate and
  rx_freq go into its report, and its other metadata travels on in the message.


  Output: a dictionary on the report port for each burst. In Python, reports() gives the last
  1000.


  Envelope: for float samples, such as the audio of an SSB transmitter. It measures their envelope,
  which is what the power amplifier sees. The peak is then the peak envelope power (PEP).


  Label: goes into each report, so that a log of several channels or antennas names each row.


  Band: measures one channel alone, such as (-300e3, 200e3): its center from 0 Hz of the samples,
  and its width, in Hz. It needs the Sample Rate.


  Offset: calibration in dB, such as from dBFS to dBm. It moves powers, and never a ratio. Unit
  is what they are then called.


  True Peak: also finds the peaks between samples, for signals that fill up to 80 % of the band.


  Buffer Size: of the input. A larger one is faster and rides out a busy moment, but adds latency.
  None is 5 ms at the Sample Rate, and never less than GNU Radio's own size.


  cmd: takes "reset", or a pair or dictionary with the keys reset, band and offset_db.

file_format: 1
