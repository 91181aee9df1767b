id: papr_per_frame_meter
label: PAPR Frame Meter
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
    label: Frame (samples)
    dtype: int
    default: '1024'
    hide: ${ 'all' if vlen > 1 else 'none' }
  - id: hop
    label: Hop (samples)
    dtype: raw
    default: None
    options: [None]
    option_labels: [One frame]
    hide: ${ 'all' if vlen > 1 else 'part' if hop is None else 'none' }
  - id: skip
    label: Skip (samples)
    dtype: raw
    default: '0'
    hide: ${ 'all' if vlen > 1 else 'none' if skip else 'part' }
  - id: vlen
    label: Vector Length
    dtype: int
    default: '1'
    hide: ${ 'none' if vlen > 1 else 'part' }
  - id: sync_tag
    label: Sync Tag Key
    dtype: string
    default: ''
    hide: ${ 'none' if sync_tag else 'part' }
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
  - id: cyclic
    label: Interpolation
    dtype: enum
    default: None
    options: [None, 'True', 'False']
    option_labels: [Cyclic for vectors, Cyclic, Across frames]
    hide: ${ 'part' if oversample != 1 else 'all' }

inputs:
  - domain: stream
    dtype: ${ type }
    vlen: ${ vlen }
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
  - ${ 1 <= vlen <= 2**24 }
  - ${ vlen > 1 or 1 <= window <= 2**24 }
  - ${ vlen > 1 or hop is None or hasattr(hop, '__len__') or hop >= (window if cyclic == 'True' else 1) }
  - ${ vlen > 1 or (min(skip) if hasattr(skip, '__len__') else skip) >= 0 }
  - ${ abs(offset_db) <= 300 }
  - ${ oversample in (1, 2, 4, 8) }
  - ${ buffer_size is None or 0 <= buffer_size <= 2**26 }

templates:
  imports: from gnuradio import blocks, papr
  make: |-
    papr.frame_meter_${type.suffix}(
    % if vlen() == 1:
        window=${window},
        hop=${hop},
        skip=${skip},
    % endif
        vlen=${vlen},
        units='${units}',
        sync_tag=${sync_tag} or None,
        cyclic=${cyclic},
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
    - "${'set_window(%s)' % window if vlen() == 1 else 'window()'}"
    - set_offset_db(${offset_db})

documentation: >-
  Peak power, average power and their ratio (PAPR) of each whole frame: one result a frame.


  Frame k starts at Skip + k * Hop. Hop may be shorter or longer than the frame. For OFDM symbols,
  set Frame to the FFT length, Skip to the cyclic prefix and Hop to their sum. For unequal
  prefixes, leave Hop alone and give Skip a list, such as [10] + 6 * [9] for LTE. At a tag with the
  Sync Tag Key, the frames start again.


  Offset: calibration in dB, such as from dBFS to dBm. It moves powers, and never a ratio.


  True Peak: also finds the peaks between samples, for signals that fill up to 80 % of the band.
  Cyclic interpolation takes each frame as one period, which is exact for an OFDM symbol.


  Input: complex or float samples, or vectors that are one frame each. A tag goes to the first
  frame that ends on or after its sample.


  Output: float streams of PAPR, peak and average. Wire any of them. 0 dBFS is an amplitude of 1;
  silence reads -300 dB and a PAPR of 0 dB.


  Buffer Size: more than GNU Radio's 8192 samples makes the Python backend faster, and adds
  latency. The C++ backend needs none, and ignores it.


  cmd: takes "reset", or a pair or dictionary with the keys window, offset_db and reset.

file_format: 1
