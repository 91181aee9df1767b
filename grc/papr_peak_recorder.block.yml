id: papr_peak_recorder
label: PAPR Peak Recorder (SigMF)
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
  - id: folder
    label: Folder
    dtype: dir_select
    default: papr_peaks
  - id: sample_rate
    label: Sample Rate (Hz)
    dtype: raw
    default: samp_rate
  - id: field
    label: Field
    dtype: string
    default: papr_db
    options:
      - papr_db
      - peak_db
      - average_db
      - passband_papr_db
      - crest_factor
      - clipped
      - invalid
      - lost
      - dc_db
      - duty_cycle
      - noise_db
      - snr_db
      - samples
      - level_db(0.1)
      - level_db(0.01)
      - level_db(0.001)
      - level_db(0.0001)
      - level_db(0.00001)
      - level_db(0.000001)
  - id: limit
    label: Record Above
    dtype: real
    default: '15.0'
  - id: length
    label: Length (s)
    dtype: real
    default: '0.02'
  - id: interval
    label: Interval (samples)
    dtype: raw
    default: None
    options: [None]
    option_labels: [0.1 s]
    hide: ${ 'part' if interval is None else 'none' }
  - id: max_bytes
    label: Folder Limit (bytes)
    dtype: real
    default: 1e9
  - id: label
    label: Label
    dtype: string
    default: ''
    hide: ${ 'none' if label else 'part' }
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
  - id: frequency
    label: Center Freq (Hz)
    dtype: raw
    default: None
    hide: ${ 'part' if frequency is None else 'none' }
  - id: start_settle
    label: Initial Settling (s)
    dtype: real
    default: '0.0'
    hide: ${ 'none' if start_settle else 'part' }
  - id: time_tags
    label: Use rx_time Tags
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'part' if time_tags else 'none' }
  - id: reset_on_retune
    label: Reset on Retune
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part
  - id: reset_on
    label: Reset on Change of
    dtype: raw
    default: None
    hide: part
  - id: settle
    label: Settling Time (s)
    dtype: real
    default: '0.3'
    hide: ${ 'all' if reset_on is None else 'part' }

inputs:
  - domain: stream
    dtype: ${ type }
  - domain: message
    id: cmd
    optional: true

outputs:
  - domain: message
    id: report
    optional: true
  - domain: message
    id: recording
    optional: true

asserts:
  - ${ 'Folder must not be empty.'
    and (len(folder) > 0) }
  - ${ 'Interval must be at least 1 sample, or None.'
    and (interval is None or interval >= 1) }
  - ${ 'The limit of the folder must be at least 1 byte.'
    and (max_bytes >= 1) }
  - ${ 'A settling time must not be negative.'
    and (settle >= 0 and start_settle >= 0) }
  - ${ 'Sample Rate must be above 0.'
    and (sample_rate is not None and sample_rate > 0) }
  - ${ 'The length of a recording must be above 0, and at most 2^24 samples.'
    and (0 < length * (sample_rate or 1) <= 2**24) }
  - ${ 'Band must be (center, width) in Hz.'
    and (band is None or len(band) == 2) }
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
  imports: from gnuradio import papr
  make: |-
    papr.peak_recorder_${type.suffix}(
        folder=${folder},
        sample_rate=${sample_rate},
        field=${field},
        limit=${limit},
        length=${length},
        interval=${interval},
        max_bytes=${max_bytes},
        gate_db=${gate_db},
        envelope=${envelope},
        band=${band},
        label=${label},
        remove_dc=${remove_dc},
        clip_level=${clip_level},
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
  callbacks:
    - set_sample_rate(${sample_rate})
    - set_limit(${limit})
    - set_interval(${interval})
    - set_band(${band})
    - set_offset_db(${offset_db})
    - set_frequency(${frequency})
    # GRC runs a callback when a variable that it mentions is set, even in a comment.
    - "reset(${settle})  # ${' '.join(str(reset_on).split())}"

documentation: >-
  Saves the samples before and after a peak, as the trigger of a peak power meter does. It measures
  each Interval as the PAPR Analyzer does. If the Field of the report is above the limit, it writes
  the input samples around the peak of that Interval to the Folder, as a SigMF recording.


  Input: complex or float samples. The tags rx_time, rx_rate and rx_freq give the recordings their
  time, sample rate and frequency. Without a time of day in rx_time, the computer's clock is used.


  Output: the recording port sends a report for each recording, once its files are complete. Its key
  "recording" is the path of the metadata. The report port sends the report of every Interval.
  Connect both to one PAPR Report Sink, and read that log with the command gr_papr history.


  Field and Record Above: the trigger. The limit is in the unit of the Field. In 0.1 s, the
  peak-to-average power ratio (PAPR) of noise is about 11 dB, and 15 dB is very rare. For a fixed
  trigger level in dBFS, choose peak_db.


  Length: the length of each recording in seconds. The peak is in its middle. The samples are not
  filtered or changed, also with a Band, a Gate Threshold or Remove DC Offset.


  Interval: each gives at most one recording.


  Folder Limit: recording stops when the SigMF files in the Folder, older ones too, would take more
  bytes than this. The block never deletes or replaces a file. If the disk is slow or full, it drops
  recordings and warns, and the stream goes on.


  Label: a name that goes into each report, and into the name of each file.


  Center Freq: enter the tuning variable if the source adds no rx_freq tag.


  For a radio, set Initial Settling to 0.5 s. For an RTL-SDR, also set Use rx_time Tags to No. The
  help of the PAPR Analyzer explains these and the other settings, and the cmd port.

file_format: 1
