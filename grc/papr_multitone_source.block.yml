id: papr_multitone_source
label: Two-Tone / Multitone Source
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
    label: Number of Tones
    dtype: int
    default: '2'
    hide: ${ 'none' if frequencies is None else 'all' }
  - id: spacing
    label: Tone Spacing (Hz)
    dtype: raw
    default: "'auto'"
    options: ["'auto'", None]
    option_labels: [Auto, Sample rate / 1024]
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
    default: '0.25'
  - id: phases
    label: Phases
    dtype: raw
    default: "'in_step'"
    options: ["'in_step'", "'random'", "'newman'", "'rudin_shapiro'", "'optimized'"]
    option_labels: [In phase, Random, Newman, Rudin-Shapiro, Optimized]
  - id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part

outputs:
  - domain: stream
    dtype: ${ type }

asserts:
  - ${ 'Sample Rate must be above 0.'
    and (sample_rate > 0) }
  - ${ 'Number of Tones must be from 1 to 4096.'
    and (1 <= tones <= 4096) }
  - ${ 'Tone Spacing must be above 0, and the last tone must be within half the Sample Rate.'
    and (frequencies is not None or spacing in (None, 'auto') or 0 < tones * spacing <= sample_rate / 2) }
  - ${ 'Frequencies must be a list within half the Sample Rate.'
    and (frequencies is None or max(map(abs, frequencies)) <= sample_rate / 2) }
  - ${ 'Seed must not be negative.'
    and (seed >= 0) }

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
  Generates a sum of tones with a known peak-to-average power ratio (PAPR). Use it to check a meter,
  or for a two-tone test of the intermodulation distortion (IMD) of a power amplifier (PA). The
  phases do not drift.


  The tones are at 1, 2, 3, ... times the Tone Spacing, or at the listed Frequencies. Auto is the
  Sample Rate / 32, or less if there are more than 8 tones.


  Amplitudes: one linear amplitude for all tones, or a list. Tones in phase stay within full scale
  if the sum of their amplitudes is under 1.


  Phases: choose a rule, or enter a list in radians. N equal tones in phase have a PAPR of 10
  log10(N) dB, or 10 log10(2N) dB with float output. Newman phases keep the PAPR near 2.6 dB for any
  large N. Optimized phases give at most 0.8 dB for 64 to 4096 equal tones, or 3.8 dB with float
  output. They need evenly spaced tones, and take a few seconds to compute. Seed is for Random
  phases.


  Output: complex or float samples. The block does not limit their rate, so add a Throttle if no
  hardware does.

file_format: 1
