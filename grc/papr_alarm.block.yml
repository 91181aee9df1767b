id: papr_alarm
label: PAPR Alarm
category: '[PAPR]'
flags: [python]

parameters:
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
  - id: kind
    label: Limit Type
    dtype: enum
    default: upper
    options: [upper, lower]
    option_labels: [Upper limit, Lower limit]
  - id: limit
    label: Limit
    dtype: real
    default: '10.0'
  - id: hysteresis
    label: Hysteresis
    dtype: real
    default: '0.0'
    hide: ${ 'none' if hysteresis else 'part' }
  - id: hold
    label: Hold Time (s)
    dtype: real
    default: '0.0'
    hide: ${ 'none' if hold else 'part' }
  - id: timeout
    label: Timeout (s)
    dtype: real
    default: '0.0'
    hide: ${ 'none' if timeout else 'part' }
  - id: whole_numbers
    label: Round to Integer
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part
  - id: label
    label: Input Label
    dtype: string
    default: ''
    hide: ${ 'none' if label else 'part' }

inputs:
  - domain: message
    id: report

outputs:
  - domain: message
    id: alarm
    optional: true
  - domain: message
    id: state
    optional: true
  - domain: message
    id: value
    optional: true

asserts:
  - ${ 'Hysteresis must not be negative.'
    and (hysteresis >= 0) }
  - ${ 'Hold Time must not be negative.'
    and (hold >= 0) }
  - ${ 'Timeout must be from 0 to 1e9 s.'
    and (0 <= timeout <= 1e9) }

templates:
  imports: from gnuradio import papr
  make: |-
    papr.alarm(
        field=${field},
        limit=${limit},
        kind='${kind}',
        hysteresis=${hysteresis},
        hold=${hold},
        whole_numbers=${whole_numbers},
        label=${label},
        timeout=${timeout},
    )
  callbacks:
    - set_limit(${limit})
    - set_hysteresis(${hysteresis})
    - set_hold(${hold})
    - set_timeout(${timeout})

documentation: >-
  Compares one Field of each report, such as the peak-to-average power ratio (PAPR), with a Limit.
  The alarm turns on when the field is above an upper limit, or below a lower limit. It turns off
  when the field is back inside the limit by the Hysteresis, and the Hold Time has passed since it
  was last outside.


  Field: Limit and Hysteresis are in the unit of this field. dc_db is the power of the DC offset.
  level_db(p) is a level of the complementary cumulative distribution function (CCDF): a fraction p
  of the samples is more than this many dB above the average power.


  Timeout: the alarm also turns on when no report has arrived for this many seconds, for example
  when a radio is unplugged. timed_out is then true in its dictionary. 0 means no timeout.


  Input: report messages from a PAPR Analyzer, a PAPR Burst Meter or a QT GUI PAPR Sink. In an
  analyzer, set Reports Cover to One interval. Otherwise a single peak keeps the alarm on, and there
  is a warning.


  Input Label: only reports with this label are checked, such as those of one input of a QT GUI PAPR
  Sink. If it is empty, all are checked.


  Output: when the alarm turns on or off, the alarm port sends a dictionary, and the state port
  sends a pair for the QT GUI LED Indicator. For each report, the value port sends the field, for
  the QT GUI Dial Gauge, Level Gauge or Digital Number Control. The Level Gauge needs Round to
  Integer. A PAPR Report Sink logs the dictionaries.


  LED: the state is True while the alarm is on, which a new QT GUI LED Indicator shows in green. So
  set its On Color to red, and its Off Color to green.

file_format: 1
