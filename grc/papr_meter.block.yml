id: papr_meter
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

inputs:
  - domain: stream
    dtype: ${ type }
  - domain: message
    id: cmd
    optional: true

outputs:
  - label: out0
    dtype: float
  - label: out1
    dtype: float
    optional: true
    hide: ${ isinstance(outputs, str) or len(outputs) < 2 }
  - label: out2
    dtype: float
    optional: true
    hide: ${ isinstance(outputs, str) or len(outputs) < 3 }

asserts:
  - ${ 0 <= window <= 2**24 }
  - ${ 0 < len(outputs) == len(set(outputs) & {'papr', 'peak', 'average'}) }
  - ${ abs(offset_db) <= 300 }
  - ${ oversample in (1, 2, 4, 8) }

templates:
  imports: from gnuradio import papr
  make: |-
    papr.meter_${type.suffix}(
        window=${window},
        outputs=${outputs},
        units='${units}',
        offset_db=${offset_db},
        oversample=${oversample},
        backend='${backend}',
    )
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


  Output: float streams out0, out1, out2, in the order that Outputs lists. Later ones may stay
  unconnected, and then cost nothing. 0 dBFS is an amplitude of 1; silence reads -300 dB and a
  PAPR of 0 dB.


  cmd: takes "reset", or a pair or dictionary with the keys window, offset_db and reset.

file_format: 1
