id: papr_burst_meter
label: PAPR Burst Meter (Peak Power)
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
    label: Gate Threshold (dBFS)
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
    label: Remove DC Offset
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'none' if remove_dc else 'part' }
  - id: clip_level
    label: Clip Level
    dtype: raw
    default: '0.99'
    options: ['0.99', None]
    option_labels: ['0.99', No full scale]
    hide: ${ 'none' if clip_level is None else 'part' }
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
  - ${ 'Gate Threshold must be Auto, or from -300 to 300 dBFS.'
    and (gate_db == 'auto' or abs(gate_db) <= 300) }
  - ${ 'The key of the length tag must not be empty.'
    and (find != 'length_tag' or len(length_tag) > 0) }
  - ${ 'The start tag and the end tag must have two different keys.'
    and (find != 'sob_eob' or '' != start_tag != end_tag != '') }
  - ${ 'Sample Rate must be above 0, or None.'
    and (sample_rate is None or sample_rate > 0) }
  - ${ 'Band must be (center, width) in Hz, and needs a Sample Rate.'
    and (band is None or len(band) == 2 and sample_rate is not None) }
  - ${ 'Band must lie within half the Sample Rate on each side of 0 Hz, and be at least 1/10000 of that rate wide.'
    and (band is None or sample_rate / 10000.1 <= band[1] <= sample_rate * 1.000000001 - 2 * abs(band[0])) }
  - ${ 'Clip Level must be above 0, or None for no full scale.'
    and (clip_level is None or clip_level > 0) }
  - ${ 'Unit must have at most 16 characters.'
    and (len(unit) <= 16) }
  - ${ 'Offset must be from -300 to 300 dB.'
    and (abs(offset_db) <= 300) }
  - ${ 'True Peak must be Off, 2x, 4x or 8x.'
    and (oversample in (1, 2, 4, 8)) }
  - ${ 'Buffer Size must be None, or from 0 to 2^26 samples.'
    and (buffer_size is None or 0 <= buffer_size <= 2**26) }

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
  Measures each burst or packet: its start, length, peak power, average power, peak-to-average power
  ratio (PAPR), and levels of the complementary cumulative distribution function (CCDF).


  Find Bursts by Power: a gate follows the power, averaged over 64 samples. It opens above the Gate
  Threshold, and closes 3 dB below it. Auto sets the threshold from the noise floor. A gap of fewer
  than 64 samples does not end a burst.


  Find Bursts by Start and end tags: use tx_sob and tx_eob for a transmitter, or squelch_sob and
  squelch_eob after a Power Squelch.


  Input: complex or float samples, or PDUs of them. A PDU's rx_time, rx_rate, sample_rate and
  rx_freq are used in its report. Its other metadata is copied into the message.


  Output: a dictionary on the report port for each burst. In Python, reports() returns the last
  1000.


  Envelope (PEP): measures the envelope of float samples, such as the audio of an SSB transmitter.
  The envelope is what drives the power amplifier (PA). The peak is then the peak envelope power
  (PEP).


  Band: measures only one channel, so that the average is the channel power (the filter's transition
  bands included). Give (center, width) in Hz, such as (-300e3, 200e3). The center is an offset from
  the center frequency. A band needs the Sample Rate.


  Remove DC Offset: subtracts the mean of the samples. This removes the spike at 0 Hz of a receiver
  such as an RTL-SDR.


  Clip Level: a sample counts as clipped when |I| or |Q| reaches this linear level. The full scale
  of an analog-to-digital converter (ADC) or a digital-to-analog converter (DAC) is 1. Choose No
  full scale (None) for a simulation whose level has no such limit.


  Label: a name that is copied into each report. It tells several channels or antennas apart in one
  log.


  Offset: calibration in dB, such as from dBFS to dBm. It is added to absolute powers, and does not
  change ratios such as the PAPR. Unit is the name that is shown for these powers, such as dBm.


  True Peak: oversamples the signal, to find the peaks between samples too. It is accurate for
  signals whose bandwidth is up to 80 % of the sample rate.


  Buffer Size: the size of the input buffer. A larger buffer is faster, and helps to avoid overflows
  while the CPU is busy, but it adds latency. None means 5 ms at the Sample Rate, but at least GNU
  Radio's default size.


  cmd: this message port takes "reset", or a pair or dictionary with the keys reset, band and
  offset_db.

file_format: 1
