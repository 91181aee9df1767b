id: papr_dashboard
label: QT GUI PAPR Sink (Peak Power, CCDF)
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
  - id: title
    label: Title
    dtype: string
    default: ''
    hide: ${ 'none' if title else 'part' }
  - id: sample_rate
    label: Sample Rate (Hz)
    dtype: raw
    default: samp_rate
  - id: interval
    label: Interval (samples)
    dtype: int
    default: max(1, int(samp_rate / 10))
    hide: part
  - id: gate_db
    label: Gate Threshold (dBFS)
    dtype: raw
    default: None
    options: [None, "'auto'"]
    option_labels: ['Off', Auto]
    hide: ${ 'part' if gate_db is None else 'none' }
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
  - id: inputs
    label: Number of Inputs
    dtype: int
    default: '1'
    hide: part
  - id: label0
    label: Label 1
    dtype: string
    default: signal
    hide: part
  - id: label1
    label: Label 2
    dtype: string
    default: signal 2
    hide: ${ 'part' if inputs > 1 else 'all' }
  - id: label2
    label: Label 3
    dtype: string
    default: signal 3
    hide: ${ 'part' if inputs > 2 else 'all' }
  - id: label3
    label: Label 4
    dtype: string
    default: signal 4
    hide: ${ 'part' if inputs > 3 else 'all' }
  - id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part
  - id: offset_db
    label: Offset (dB)
    category: Config
    dtype: real
    default: '0.0'
    hide: ${ 'none' if offset_db else 'part' }
  - id: unit
    label: Unit
    category: Config
    dtype: string
    default: ''
    hide: ${ 'none' if unit else 'part' }
  - id: oversample
    label: True Peak
    category: Config
    dtype: int
    default: '1'
    options: ['1', '2', '4', '8']
    option_labels: ['Off', 2x, 4x, 8x]
    hide: ${ 'none' if oversample != 1 else 'part' }
  - id: backend
    label: Backend
    category: Config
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
  - id: symbol_length
    label: Symbol Length
    category: Config
    dtype: int
    default: '0'
    hide: ${ 'none' if symbol_length else 'part' }
  - id: cyclic_prefix
    label: Cyclic Prefix
    category: Config
    dtype: raw
    default: '0'
    hide: ${ 'part' if symbol_length else 'all' }
  - id: frequency
    label: Center Freq (Hz)
    category: Config
    dtype: raw
    default: None
    hide: ${ 'part' if frequency is None else 'none' }
  - id: start_settle
    label: Initial Settling (s)
    category: Config
    dtype: real
    default: '0.0'
    hide: ${ 'none' if start_settle else 'part' }
  - id: time_tags
    label: Use rx_time Tags
    category: Config
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'part' if time_tags else 'none' }
  - id: reset_on_retune
    label: Reset on Retune
    category: Config
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part
  - id: reset_on
    label: Reset on Change of
    category: Config
    dtype: raw
    default: None
    hide: part
  - id: settle
    label: Settling Time (s)
    category: Config
    dtype: real
    default: '0.3'
    hide: ${ 'all' if reset_on is None else 'part' }
  - id: theme
    label: Theme
    category: Config
    dtype: enum
    default: auto
    options: [auto, light, dark]
    option_labels: [Same as the desktop, Light, Dark]
    hide: part
  - id: update_time
    label: Update Period (s)
    category: Config
    dtype: real
    default: '0.1'
    hide: part

inputs:
  - domain: stream
    dtype: ${ type }
    multiplicity: ${ inputs }
  - domain: message
    id: cmd
    optional: true

outputs:
  - domain: message
    id: report
    optional: true

asserts:
  - ${ 'Number of Inputs must be from 1 to 4.'
    and (1 <= inputs <= 4) }
  - ${ 'Interval must not be negative.'
    and (interval >= 0) }
  - ${ 'A settling time must not be negative.'
    and (settle >= 0 and start_settle >= 0) }
  - ${ 'Symbol Length must be from 0 to 2^24, and Cyclic Prefix must not be negative.'
    and (0 <= symbol_length <= 2**24 and (min(cyclic_prefix) if hasattr(cyclic_prefix, '__len__') else cyclic_prefix) >= 0) }
  - ${ 'Update Period must be at least 0.02 s.'
    and (update_time >= 0.02) }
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
  - ${ 'Gate Threshold must be Off, Auto, or from -300 to 300 dBFS.'
    and (gate_db in (None, 'auto') or abs(gate_db) <= 300) }
  - ${ 'Offset must be from -300 to 300 dB.'
    and (abs(offset_db) <= 300) }
  - ${ 'True Peak must be Off, 2x, 4x or 8x.'
    and (oversample in (1, 2, 4, 8)) }
  - ${ 'Buffer Size must be None, or from 0 to 2^26 samples.'
    and (buffer_size is None or 0 <= buffer_size <= 2**26) }

templates:
  # Before GNU Radio 3.10.6, a hierarchical block gets Qt only from the widgets in it.
  # Later versions import their own binding, and the dashboard follows it.
  imports: |-
    <% from gnuradio import gr %>\
    % if gr.api_version() == '10' and gr.minor_version() in ('0', '1', '2', '3', '4', '5'):
    from PyQt5 import Qt
    % endif
    from gnuradio import papr
  make: |-
    papr.dashboard_${type.suffix}(
        sample_rate=${sample_rate},
        interval=${interval},
        gate_db=${gate_db},
        envelope=${envelope},
        band=${band},
        remove_dc=${remove_dc},
        clip_level=${clip_level},
        labels=[${', '.join([label0, label1, label2, label3][:inputs()])}],
        title=${title},
        theme='${theme}',
        update_time=${update_time},
        symbol_length=${symbol_length},
        cyclic_prefix=${cyclic_prefix},
        reset_on_retune=${reset_on_retune},
        settle=${start_settle},
        time_tags=${time_tags},
        offset_db=${offset_db},
        unit=${unit} or None,
        oversample=${oversample},
        backend='${backend}',
        buffer_size=${buffer_size},
    )
    % if frequency() is not None:
    self.${id}.set_frequency(${frequency})
    % endif
    ${gui_hint() % ('self.%s.widget()' % id)}
  callbacks:
    - set_sample_rate(${sample_rate})
    - set_interval(${interval})
    - set_band(${band})
    - set_offset_db(${offset_db})
    - set_frequency(${frequency})
    # GRC runs a callback when a variable that it mentions is set, even in a comment.
    - "reset(${settle})  # ${' '.join(str(reset_on).split())}"

documentation: >-
  A dashboard that shows the peak-to-average power ratio (PAPR), peak power, average power,
  clipping, the spectrum, and the power over time. It also plots the complementary cumulative
  distribution function (CCDF), with that of Gaussian noise as a reference. It needs most of a
  laptop's screen. Beside other plots, use the QT GUI Peak Power Meter.


  Input: up to four streams of complex or float samples, at the same sample rate. They share the
  plots, so you can compare the input and the output of an amplifier.


  Output: a dictionary on the report port for each Interval and each input, for a PAPR Alarm or a
  PAPR Report Sink. Each Interval is also one point in the plots over time.


  Gate Threshold: only bursts above this level in dBFS are measured. Without a gate, the idle time
  between bursts lowers the average power, and so raises the PAPR. Auto sets the threshold from the
  noise floor.


  Envelope (PEP): measures the envelope of float samples, such as the audio of an SSB transmitter.
  The envelope is what drives the power amplifier (PA). The peak is then the peak envelope power
  (PEP).


  Band: measures only one channel, so that the average is the channel power (the filter's transition
  bands included). Give (center, width) in Hz, such as (-300e3, 200e3). The center is an offset from
  the center frequency. A band needs the Sample Rate.


  While the flowgraph runs, drag across the spectrum to choose another band, or drag the band's
  center or edges. Scroll to zoom. The Whole band button returns to the whole signal. Each change
  restarts the statistics. It does not change a variable that is named in Band.


  Remove DC Offset: subtracts the mean of the samples. This removes the spike at 0 Hz of a receiver
  such as an RTL-SDR.


  Clip Level: a sample counts as clipped when |I| or |Q| reaches this linear level. The full scale
  of an analog-to-digital converter (ADC) or a digital-to-analog converter (DAC) is 1. Choose No
  full scale (None) for a simulation whose level has no such limit.


  Symbol Length and Cyclic Prefix are in samples. If the Symbol Length is not 0, the plot shows the
  CCDF of the PAPR of each symbol, with OFDM theory as a reference. The stream must start at the
  start of a symbol, including its Cyclic Prefix. A list of prefix lengths is used in turn, and
  repeats.


  Offset: calibration in dB, such as from dBFS to dBm. It is added to absolute powers, and does not
  change ratios such as the PAPR. Unit is the name that is shown for these powers, such as dBm.


  True Peak: oversamples the signal, to find the peaks between samples too. It is accurate for
  signals whose bandwidth is up to 80 % of the sample rate.


  Buffer Size: the size of the input buffer. A larger buffer is faster, and helps to avoid overflows
  while the CPU is busy, but it adds latency. None means 5 ms at the Sample Rate, but at least GNU
  Radio's default size.


  Center Freq: enter the tuning variable if the source adds no rx_freq tag when it is retuned. Some
  Soapy sources add none.


  Initial Settling: the settling time at each start, in seconds. Samples in this time are discarded,
  because the radio may not be tuned yet. 0.5 s is usually enough.


  Use rx_time Tags: choose No for an RTL-SDR, whose time stamps are wrong.


  Reset on Retune: restarts the statistics when the frequency or the sample rate changes.


  Reset on Change of: restarts the statistics whenever a variable named here, such as the gain, is
  set. They restart once more after the Settling Time, when the older samples have left the buffers.


  cmd: this message port takes "reset", or a pair or dictionary with the keys reset, band,
  offset_db, interval and frequency.

file_format: 1
