id: papr_frame_meter
label: PAPR Frame Meter (numbered outputs)
category: '[Core]/Deprecated'
flags: [python, deprecated]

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
    dtype: int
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
  - id: outputs
    label: Outputs
    dtype: raw
    default: ('papr', 'peak', 'average')
    options:
      - ('papr', 'peak', 'average')
      - ('peak', 'average')
      - ('papr',)
      - ('peak',)
      - ('average',)
    option_labels: ['PAPR, peak, average', 'Peak, average', PAPR, Peak, Average]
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
  - label: out0
    dtype: float
    optional: true
  - label: out1
    dtype: float
    optional: true
    hide: ${ isinstance(outputs, str) or len(outputs) < 2 }
  - label: out2
    dtype: float
    optional: true
    hide: ${ isinstance(outputs, str) or len(outputs) < 3 }

asserts:
  - ${ 'Vector Length must be from 1 to 2^24.'
    and (1 <= vlen <= 2**24) }
  - ${ 'Frame must be from 1 to 2^24 samples.'
    and (vlen > 1 or 1 <= window <= 2**24) }
  - ${ 'Hop must be at least 1, and cyclic frames must not overlap.'
    and (vlen > 1 or hop is None or hop >= (window if cyclic == 'True' else 1)) }
  - ${ 'Skip must not be negative.'
    and (vlen > 1 or skip >= 0) }
  - ${ 'Outputs must list papr, peak or average, each at most once.'
    and (0 < len(outputs) == len(set(outputs) & {'papr', 'peak', 'average'})) }
  - ${ 'Offset must be from -300 to 300 dB.'
    and (abs(offset_db) <= 300) }
  - ${ 'True Peak must be Off, 2x, 4x or 8x.'
    and (oversample in (1, 2, 4, 8)) }
  - ${ 'Buffer Size must be None, or from 0 to 2^26 samples.'
    and (buffer_size is None or 0 <= buffer_size <= 2**26) }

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
        outputs=${outputs},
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
  Kept for saved flowgraphs. The PAPR Frame Meter under [PAPR] does the same, and names its ports.


  Output: float streams out0, out1, out2, in the order that Outputs lists.

file_format: 1
