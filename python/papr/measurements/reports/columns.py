"""The columns of each CSV output, in order.

Users' scripts read columns by their position. So each list only grows, and only at its end.
`tests/released/*/headers.json` has the headers of each release.
"""

from collections.abc import Collection

_LOG = """
    logged_at label samples total_samples invalid clipped average_db peak_db papr_db crest_factor
    passband_papr_db peak_index dc_db duty_cycle gate_db offset_db oversample is_complex
    sample_offset sample_rate time frequency lost level_db(0.1) level_db(0.01) level_db(0.001)
    level_db(0.0001) level_db(0.00001) level_db(0.000001) format_version band_center band_width
    raw_cubic_metric_db unit radio_gain_db radio_gain_mode envelope independent_samples
    noise_db snr_db started_at peak_at alarms recording active field value limit timed_out
"""

_ANALYZE = """
    file format channel annotation burst samples total_samples invalid clipped average_db peak_db
    papr_db crest_factor passband_papr_db peak_index dc_db duty_cycle gate_db offset_db oversample
    is_complex sample_offset sample_rate time frequency lost level_db(0.1) level_db(0.01)
    level_db(0.001) level_db(0.0001) level_db(0.00001) level_db(0.000001) frames:frames
    frames:frame_max_papr_db frames:frame_level_db(0.1) frames:frame_level_db(0.01)
    frames:frame_level_db(0.001) frames:frame_level_db(0.0001) frames:frame_level_db(0.00001)
    frames:frame_level_db(0.000001) warnings band_center band_width raw_cubic_metric_db unit signal
    aclr:band_power_db aclr:occupied_center aclr:occupied_width aclr:aclr_spacing aclr:aclr_lower_db
    aclr:aclr_upper_db back_off:back_off_db envelope independent_samples aclr:whole_papr_db
    imd:tone_lower_frequency imd:tone_upper_frequency imd:tone_lower_db imd:tone_upper_db
    imd:imd3_lower_db imd:imd3_upper_db imd:imd5_lower_db imd:imd5_upper_db imd:oip3_db label
    noise_db snr_db
"""
"""A column such as `imd:oip3_db` is there only if the measurement before the colon is asked for."""


def log_columns() -> list[str]:
    """Return those of a new log of the report sink or of `gr_papr monitor`."""
    return _LOG.split()


def analyze_columns(measurements: Collection[str]) -> list[str]:
    """Return those of `gr_papr analyze --csv`."""
    entries = (word.rpartition(":") for word in _ANALYZE.split())
    return [name for needs, _, name in entries if not needs or needs in measurements]
