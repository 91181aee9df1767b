id: papr_multitone_source
label: Multitone Source
category: '[PAPR]'
flags: [python]

parameters:
  - id: type
    label: Output Type
    dtype: enum
    default: complex
    options: [complex, float]
    option_labels: [Complex, Float]
    option_attributes:
      suffix: [c, f]
    hide: part
  - id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
  - id: tones
    label: Tones
    dtype: int
    default: '2'
    hide: ${ 'none' if frequencies is None else 'all' }
  - id: spacing
    label: Spacing (Hz)
    dtype: raw
    default: None
    options: [None]
    option_labels: [Sample rate / 1024]
    hide: ${ 'none' if frequencies is None else 'all' }
  - id: frequencies
    label: Frequencies (Hz)
    dtype: raw
    default: None
    options: [None]
    option_labels: [Multiples of the spacing]
    hide: ${ 'part' if frequencies is None else 'none' }
  - id: amplitudes
    label: Amplitudes
    dtype: raw
    default: '1.0'
  - id: phases
    label: Phases
    dtype: raw
    default: "'in_step'"
    options: ["'in_step'", "'random'", "'newman'", "'rudin_shapiro'", "'optimized'"]
    option_labels: [In step, Random, Newman, Rudin-Shapiro, Optimized]
  - id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part

outputs:
  - domain: stream
    dtype: ${ type }

asserts:
  - ${ sample_rate > 0 }
  - ${ 1 <= tones <= 4096 }
  - ${ frequencies is not None or spacing is None or 0 < tones * spacing <= sample_rate / 2 }
  - ${ frequencies is None or max(map(abs, frequencies)) <= sample_rate / 2 }
  - ${ seed >= 0 }

templates:
  imports: from gnuradio import papr
  make: |-
    papr.multitone_source_${type.suffix}(
        sample_rate=${sample_rate},
        tones=${tones},
        spacing=${spacing},
        frequencies=${frequencies},
        amplitudes=${amplitudes},
        phases=${phases},
        seed=${seed},
    )
  callbacks:
    - # The names are quoted, or GRC would take them for variables that are called the same.
      >-
      set_tones(**{'sample_rate': ${sample_rate},
      'tones': ${tones},
      'spacing': ${spacing},
      'frequencies': ${frequencies},
      'amplitudes': ${amplitudes},
      'phases': ${phases},
      'seed': ${seed}})

documentation: >-
  A sum of tones whose PAPR is known, to test meters and amplifiers with. The phases never drift.


  The tones lie at 1, 2, 3, ... times the Spacing, or at the listed Frequencies. Amplitudes is one
  number for all, or a list. Phases is a rule, or a list in radians.


  N equal tones in step have a PAPR of 10 log N dB (float output: 10 log 2N). Newman phases keep
  it near 2.6 dB for any large N. Optimized phases take a few seconds to find, and give at most
  0.8 dB for 64 to 4096 equal tones (float output: 3.8 dB). They need tones on an even grid.


  Output: complex or float samples, as fast as they are taken: add a Throttle.

file_format: 1
