id: papr_sliding_meter
label: PAPR Meter (Average, Peak Power)
category: '[PAPR]'
flags: [python, cpp]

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
  - ${ 'Window must be from 0 to 2^24 samples.'
    and (0 <= window <= 2**24) }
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

cpp_templates:
  includes: ['#include <gnuradio/blocks/null_sink.h>', '#include <gnuradio/papr/meter.h>']
  declarations: gr::papr::meter_${type.suffix}::sptr ${id};
  make: |-
    ## A constant such as 2**10 is not C++, so its value is written.
    <% code = lambda text: text if any(map(str.isalpha, text)) else text() %>\
    this->${id} = gr::papr::meter_${type.suffix}::make(
        ${code(window)}, gr::papr::all_outputs(), gr::papr::units::${units},
        ${code(offset_db)}, ${code(oversample)});
    ## As in Python, the ports before the last wired one get a sink.
    <%
      block = type._param.parent_block
      wired = [n for n, port in enumerate(block.sources) if any(port.connections(enabled=True))]
      is_hierarchical = block.parent.get_option('generate_options').startswith('hb')
    %>\
    % for port in sorted(set(range(max(wired, default=0) + 1)) - set(wired)):
    ${'this' if is_hierarchical else 'this->tb'}->connect(this->${id}, ${port}, gr::blocks::null_sink::make(sizeof(float)), 0);
    % endfor
  callbacks:
    - set_window(${window})
    - set_offset_db(${offset_db})
  packages: [gnuradio-papr]
  link: ['gnuradio::gnuradio-papr']

documentation: >-
  Measures peak power, average power and their ratio (PAPR, or crest factor in dB) over a sliding
  window. It gives one result for each sample.


  Window: the number of latest samples that are measured, up to 2^24. Until the window is full,
  the samples so far are measured. 0 means all samples since the start or the last reset. After a
  change, the window starts empty.


  Offset: calibration in dB, for example from dBFS to dBm. It is added to peak and average power,
  and does not change the PAPR.


  True Peak: also finds the peaks between samples, which appear after a digital-to-analog
  converter (DAC). The signal may fill up to 80 % of the band.


  Input: complex or float samples. Tags pass through.


  Output: float streams of PAPR, peak power and average power. Connect any of them. 0 dBFS is an
  amplitude of 1. Silence reads -300 dB, with a PAPR of 0 dB.


  Buffer Size: a buffer over GNU Radio's 8192 samples makes the Python backend faster, and adds
  latency. The C++ backend ignores it.


  cmd: takes "reset", or a pair or dictionary with the keys window, offset_db and reset.


  With C++ as the output language, the flowgraph needs the library libgnuradio-papr, and ignores
  Backend.

file_format: 1
