"""Writing recordings for tests."""

import json


def write(folder, name, data):
    (folder / name).write_bytes(data if isinstance(data, bytes) else data.tobytes())
    return folder / name


def sigmf_pair(folder, data, datatype="cf32_le", info=None, captures=None, annotations=()):
    metadata = {
        "global": {"core:datatype": datatype, "core:version": "1.2.0", "core:sample_rate": 2e6}
        | (info or {}),
        "captures": captures or [{"core:sample_start": 0, "core:frequency": 1e9}],
        "annotations": list(annotations),
    }
    return write(folder, "a.b.sigmf-meta", json.dumps(metadata).encode()), write(
        folder, "a.b.sigmf-data", data
    )
