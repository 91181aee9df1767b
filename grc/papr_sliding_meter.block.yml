id: papr_sliding_meter
label: PAPR Meter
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
      suffix: [cf, ff]
    hide: part
  - id: window
    label: Window (samples)
    dtype: int
    default: '1024'
  - id: units
    label: Units
    dtype: enum
    default: db
    options: [db, linear]
    option_labels: [dB, Linear]
    hide: ${ 'part' if units == 'db' else 'none' }
  - id: offset_db
    label: Offset (dB)
    dtype: real
    default: '0.0'
    hide: ${ 'none' if offset_db else 'part' }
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
  - domain: message
    id: cmd
    optional: true

outputs:
  - label: PAPR
    dtype: float
    optional: true
  - label: peak
    dtype: float
    optional: true
  - label: average
    dtype: float
    optional: true

asserts:
  - ${ 0 <= window <= 2**24 }
  - ${ abs(offset_db) <= 300 }
  - ${ oversample in (1, 2, 4, 8) }
  - ${ buffer_size is None or 0 <= buffer_size <= 2**26 }

templates:
  imports: from gnuradio import blocks, papr
  make: |-
    papr.meter_${type.suffix}(
        window=${window},
        units='${units}',
        offset_db=${offset_db},
        oversample=${oversample},
        backend='${backend}',
        buffer_size=${buffer_size},
    )
    ## GNU Radio wants ports used from the first on, so those before the last wired one get a sink.
    <%
      ports = type._param.parent_block.sources
      wired = [n for n, port in enumerate(ports) if any(port.connections(enabled=True))]
    %>\
    % for port in sorted(set(range(max(wired, default=0) + 1)) - set(wired)):
    self.connect((self.${id}, ${port}), blocks.null_sink(4))
    % endfor
  callbacks:
    - set_window(${window})
    - set_offset_db(${offset_db})

documentation: >-
  Peak power, average power and their ratio (PAPR) over a sliding window: one result a sample.


  Window: the last so many samples, up to 2^24; until it is full, the samples so far. 0 is
  everything since the start or a reset. A changed window starts empty.


  Offset: calibration in dB, such as from dBFS to dBm. It moves powers, and never a ratio.


  True Peak: also finds the peaks between samples, for signals that fill up to 80 % of the band.


  Input: complex or float samples. Tags pass through.


  Output: float streams of PAPR, peak and average. Wire any of them. 0 dBFS is an amplitude of 1;
  silence reads -300 dB and a PAPR of 0 dB.


  Buffer Size: more than GNU Radio's 8192 samples makes the Python backend faster, and adds
  latency. The C++ backend needs none, and ignores it.


  cmd: takes "reset", or a pair or dictionary with the keys window, offset_db and reset.

file_format: 1
