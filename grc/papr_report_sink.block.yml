id: papr_report_sink
label: PAPR Report Sink (Log)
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
    option_labels: [From the file extension, CSV, JSON Lines]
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
  - ${ 'File must not be empty.'
    and (len(path) > 0) }
  - ${ 'Radio Gain must be a number in dB, auto in quotes, or None.'
    and (gain in (None, 'auto') or abs(gain) < float('inf')) }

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
  Appends each report to a log file, as one line of CSV or JSON Lines. By default, the extensions
  .json, .jsonl and .ndjson give JSON Lines, and all others give CSV.


  Each line is written at once, so at most the last line is incomplete if the program is killed. An
  existing file must be a log in the same format. If the disk is full, the block prints a warning
  and the flowgraph continues.


  Radio Gain: enter the radio's gain variable, or 'auto' for automatic gain control (AGC). It is
  logged with each report, because the measured powers depend on it.


  Input: report messages from a PAPR Analyzer, a PAPR Burst Meter or a QT GUI PAPR Sink. It also
  logs the messages on the alarm port of a PAPR Alarm.

file_format: 1
