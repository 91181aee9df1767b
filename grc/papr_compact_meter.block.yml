id: papr_compact_meter
label: QT GUI Peak Power Meter (PAPR)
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
  - id: peak_hold
    label: Peak Hold (s)
    dtype: real
    default: '1.0'
  - id: peak_decay
    label: Peak Decay (dB/s)
    dtype: real
    default: '20.0'
    hide: part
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
  - ${ 'Peak Hold must be from 0 to 600 s.'
    and (0 <= peak_hold <= 600) }
  - ${ 'Peak Decay must not be negative.'
    and (peak_decay >= 0) }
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
        view='compact',
        peak_hold=${peak_hold},
        peak_decay=${peak_decay},
        theme='${theme}',
        update_time=${update_time},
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
    ## Without a hint, GRC would put it last, where it can be below the edge of the screen.
    ${gui_hint().replace('top_layout.addWidget(', 'top_layout.insertWidget(0, ') % ('self.%s.widget()' % id)}
  callbacks:
    - set_sample_rate(${sample_rate})
    - set_interval(${interval})
    - set_band(${band})
    - set_offset_db(${offset_db})
    - set_frequency(${frequency})
    # GRC runs a callback when a variable that it mentions is set, even in a comment.
    - "reset(${settle})  # ${' '.join(str(reset_on).split())}"

documentation: >-
  A small meter of average power, peak power and the peak-to-average power ratio (PAPR), with a
  clipping light. It fits 600 by 130 pixels. For the spectrum and the complementary cumulative
  distribution function (CCDF), use the QT GUI PAPR Sink. Its help also describes the parameters
  that are not described here.


  Input: up to four streams of complex or float samples, at the same sample rate. Each has one row.


  Output: a dictionary on the report port for each Interval and each input, for a PAPR Alarm or a
  PAPR Report Sink.


  The bar is the average power since the last update, in steps of one Interval. The marker holds the
  highest peak for the time in Peak Hold, and then falls at the speed in Peak Decay. The three
  numbers are those of all samples in the hold time. Every sample counts, so no peak is missed.


  Clip Level: a sample counts as clipped when |I| or |Q| reaches this linear level. Choose No full
  scale (None) for a simulation whose level has no such limit.


  GUI Hint: if it is empty, the meter is at the top of the window.

file_format: 1
