id: papr_report_sink
label: PAPR Report Sink
category: '[PAPR]'
flags: [python]

parameters:
  - id: path
    label: File
    dtype: file_save
    default: papr_log.csv
  - id: format
    label: Format
    dtype: enum
    default: auto
    options: [auto, csv, jsonl]
    option_labels: [By the ending, CSV, JSON Lines]
    hide: part
  - id: gain
    label: Radio Gain (dB)
    dtype: raw
    default: None
    hide: ${ 'part' if gain is None else 'none' }

inputs:
  - domain: message
    id: report

asserts:
  - ${ len(path) > 0 }
  - ${ gain in (None, 'auto') or abs(gain) < float('inf') }

templates:
  imports: from gnuradio import papr
  make: |-
    papr.report_sink(
        path=${path},
        format='${format}',
        gain=${gain},
    )
  callbacks:
    - set_gain(${gain})

documentation: >-
  Appends each report to a log, as a line of CSV or JSON Lines (.json, .jsonl, .ndjson).


  Each line is written at once, so a killed program leaves whole lines. An existing file must be a
  log of the same format. If the disk is full, the block says so and the flowgraph runs on.


  Radio Gain: give the radio's gain variable, or 'auto', to have it logged with each report. A level
  means little without it.


  Input: report messages of a PAPR Analyzer, Burst Meter or QT GUI PAPR Sink.

file_format: 1
