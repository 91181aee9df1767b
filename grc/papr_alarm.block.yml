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
      - samples
      - level_db(0.1)
      - level_db(0.01)
      - level_db(0.001)
      - level_db(0.0001)
      - level_db(0.00001)
      - level_db(0.000001)
  - id: kind
    label: Kind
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
    label: Hold (s)
    dtype: real
    default: '0.0'
    hide: ${ 'none' if hold else 'part' }
  - id: timeout
    label: Time-out (s)
    dtype: real
    default: '0.0'
    hide: ${ 'none' if timeout else 'part' }
  - id: whole_numbers
    label: Whole Values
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
  - ${ hysteresis >= 0 }
  - ${ hold >= 0 }
  - ${ 0 <= timeout <= 1e9 }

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
  Watches one field of the reports. The alarm comes on when the field is beyond the Limit. It goes
  off once the field is back inside by the Hysteresis, and Hold seconds have passed since it was
  last beyond.


  Time-out: the alarm also comes on when no report has come for this many seconds, as when a radio
  is unplugged, and its dictionary then has timed_out set. 0 waits for ever.


  Input: report messages of a PAPR Analyzer, Burst Meter or QT GUI PAPR Sink. Let an analyzer
  report one interval at a time, or a single peak keeps the alarm on. Input Label picks one input
  of a QT GUI PAPR Sink.


  Output: at each change of state, a dictionary on alarm, and on state a pair for the QT GUI LED
  Indicator. At each report, the field on value, for the QT GUI Dial Gauge, Level Gauge or Digital
  Number Control. The Level Gauge needs Whole Values.

file_format: 1
