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

inputs:
  - domain: message
    id: report

asserts:
  - ${ len(path) > 0 }

templates:
  imports: from gnuradio import papr
  make: |-
    papr.report_sink(
        path=${path},
        format='${format}',
    )

documentation: >-
  Appends each report to a log, as a line of CSV or JSON Lines (.json, .jsonl, .ndjson).


  Each line is written at once, so a killed program leaves whole lines. An existing file must be a
  log of the same format. If the disk is full, the block says so and the flowgraph runs on.


  Input: report messages of a PAPR Analyzer, Burst Meter or QT GUI PAPR Sink.

file_format: 1
