id: papr_per_frame_meter
label: PAPR Frame Meter (Peak Power)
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
  - ${ 'Vector Length must be from 1 to 2^24.'
    and (1 <= vlen <= 2**24) }
  - ${ 'Frame must be from 1 to 2^24 samples.'
    and (vlen > 1 or 1 <= window <= 2**24) }
  - ${ 'Hop must be at least 1, and cyclic frames must not overlap.'
    and (vlen > 1 or hop is None or hasattr(hop, '__len__') or hop >= (window if cyclic == 'True' else 1)) }
  - ${ 'Skip must not be negative.'
    and (vlen > 1 or (min(skip) if hasattr(skip, '__len__') else skip) >= 0) }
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

cpp_templates:
  includes: ['#include <gnuradio/blocks/null_sink.h>', '#include <gnuradio/papr/frame_meter.h>']
  declarations: gr::papr::frame_meter_${type.suffix}::sptr ${id};
  make: |-
    <%
      def code(text):
          # Lists and constants such as 2**10 are not C++, so their values are written.
          if text() is None:
              return '{}'
          if hasattr(text(), '__len__'):
              return '{%s}' % ', '.join(map('{:.15g}'.format, text()))
          return text if any(map(str.isalpha, text)) else text()

      plain = lambda byte: byte < 128 and (chr(byte).isalnum() or chr(byte) == '_')
      key = ''.join(chr(b) if plain(b) else '\\%03o' % b for b in sync_tag().encode())
    %>\
    this->${id} = gr::papr::frame_meter_${type.suffix}::make(
    % if vlen() == 1:
        ${code(window)}, ${code(hop)}, ${code(skip)}, ${code(vlen)},
    % else:
        ${code(vlen)}, {}, {}, ${code(vlen)},
    % endif
        gr::papr::all_outputs(), gr::papr::units::${units},
        ${sync_tag if sync_tag.isidentifier() else '"%s"' % key}, ${'std::nullopt' if cyclic == 'None' else cyclic.lower()},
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
    - "${'set_window(%s)' % window if vlen() == 1 else 'window()'}"
    - set_offset_db(${offset_db})
  packages: [gnuradio-papr]
  link: ['gnuradio::gnuradio-papr']

documentation: >-
  Measures peak power, average power and their ratio (PAPR, or crest factor in dB) of each whole
  frame, such as an OFDM symbol. It gives one result for each frame.


  Frame, Hop and Skip: frame k starts at sample Skip + k * Hop. Hop may be shorter or longer than
  the frame. For OFDM symbols, set Frame to the FFT length, Skip to the length of the cyclic
  prefix, and Hop to their sum. If the prefixes differ in length, keep Hop at its default and give
  Skip a list, such as [10] + 6 * [9] for LTE.


  Sync Tag Key: the frames start again at each stream tag that has this key.


  Offset: calibration in dB, for example from dBFS to dBm. It is added to peak and average power,
  and does not change the PAPR.


  True Peak: also finds the peaks between samples, which appear after a digital-to-analog
  converter (DAC). The signal may fill up to 80 % of the band. Cyclic interpolation takes each
  frame as one period of a periodic signal, which is exact for an OFDM symbol.


  Input: complex or float samples, or vectors that are one frame each. A tag goes to the first
  frame that ends on or after its sample.


  Output: float streams of PAPR, peak power and average power. Connect any of them. 0 dBFS is an
  amplitude of 1. Silence reads -300 dB, with a PAPR of 0 dB.


  Buffer Size: a buffer over GNU Radio's 8192 samples makes the Python backend faster, and adds
  latency. The C++ backend ignores it.


  cmd: takes "reset", or a pair or dictionary with the keys window, offset_db and reset.


  With C++ as the output language, the flowgraph needs the library libgnuradio-papr, and ignores
  Backend.

file_format: 1
