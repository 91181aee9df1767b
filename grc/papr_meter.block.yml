id: papr_meter
label: PAPR Meter (numbered outputs)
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
    label: Window (samples)
    dtype: int
    default: '1024'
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

inputs:
  - domain: stream
    dtype: ${ type }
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
  - ${ 'Window must be from 0 to 2^24 samples.'
    and (0 <= window <= 2**24) }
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
    papr.meter_${type.suffix}(
        window=${window},
        outputs=${outputs},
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
  Kept for saved flowgraphs. The PAPR Meter under [PAPR] does the same, and names its ports.


  Output: float streams out0, out1, out2, in the order that Outputs lists.

file_format: 1
