"""Files as each instrument or program writes them."""

import bz2
import gzip
import io
import lzma
import struct
import tarfile
import zlib

import h5py
import numpy as np
import pmt
import scipy.io
import soundfile
import zstandard
from gnuradio import blocks, gr

from . import graphs

PACKERS = {
    "gz": lambda data: gzip.compress(data, 1, mtime=0),
    "xz": lambda data: lzma.compress(data, preset=0),
    "bz2": bz2.compress,
    "zst": zstandard.compress,
}


def wav_bytes(frames, subtype="PCM_16", **options):
    file = io.BytesIO()
    soundfile.write(file, frames, 48_000, subtype, **{"format": "WAV"} | options)
    return file.getvalue()


def write_file_meta(path, x, detached=False, segment=9000, tags=()):
    graph, is_complex = gr.top_block(), np.iscomplexobj(x)
    sink = blocks.file_meta_sink(
        x.itemsize,
        str(path),
        2e6,
        1,
        blocks.GR_FILE_FLOAT,
        is_complex,
        segment,
        pmt.make_dict(),
        detached,
    )
    graph.connect(
        graphs.source(x, [graphs.tag(0, "rx_freq", 1e9), graphs.tag(50, "note", "x"), *tags]), sink
    )
    graphs.run(graph)
    sink.close()


def baseband_bytes(numbers, kind, metadata=b"", channels=1):
    """`numbers` are I and Q by turns."""
    start = struct.pack("<20sdIIdI", b"BasebandVer1.0.0    ", 2e6, 1, 1, 1e9, bool(metadata))
    samples = struct.pack(
        "<BIII", kind, 2 * numbers.itemsize, len(numbers) // 2 // channels, channels
    )
    return start + metadata + samples + numbers.tobytes()


def tar_bytes(members):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for name, data in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return file.getvalue()


def iq_tar_bytes(numbers, prologue="", **fields):
    fields = {
        "Clock": 2e6,
        "Format": "complex",
        "DataType": numbers.dtype.name,
        "DataFilename": "File.data",
        "UserData": "<RohdeSchwarz><CenterFrequency>1e9</CenterFrequency></RohdeSchwarz>",
    } | fields
    body = "".join(f"<{tag}>{value}</{tag}>" for tag, value in fields.items())
    xml = f"{prologue}<RS_IQ_TAR_FileFormat>{body}</RS_IQ_TAR_FileFormat>"
    return tar_bytes({"File.xml": xml.encode(), "File.data": numbers.tobytes()})


def wv_bytes(codes, tags="", kind="SMU-WV,0", name="WAVEFORM"):
    # A binary tag may hold anything, even what looks like another tag.
    head = f"{{TYPE: {kind}}}{{CLOCK:2e6}}{tags}{{EMPTYTAG-10:#{{CLOCK:1}}}}"
    return f"{head}{{{name}-{codes.nbytes + 1}: #".encode() + codes.tobytes() + b"}"


def blue_bytes(numbers, code="CF", order="<", kind=1000, unit=1, size=None, is_detached=False):
    keyword = struct.pack(order + "ihBcd", 24, 16, 7, b"D", 1e9) + b"RF_FREQ\0"
    data = b"" if is_detached else numbers.astype(numbers.dtype.newbyteorder(order)).tobytes()
    data += bytes(-len(data) % 512)
    header = b"BLUE" + (b"EEEI" if order == "<" else b"IEEE") * 2
    places = (1 + len(data) // 512, len(keyword), 0 if is_detached else 512, size or numbers.nbytes)
    header += struct.pack(order + "i8xiiddi", is_detached, *places, kind) + code.encode()
    header = header.ljust(256, b"\0") + struct.pack(order + "ddi", 0, 1 / 2e6, unit)
    return header.ljust(512, b"\0") + data + keyword


def sdriq_bytes(codes, bits):
    header = struct.pack("<IQQII", 2_000_000, 10**9, 1_700_000_000_000, bits, 0)
    return header + struct.pack("<I", zlib.crc32(header)) + codes.tobytes()


def _add_to_hdf5(group, name, value):
    if isinstance(value, dict):
        node, kind = group.create_group(name), "struct"
        for field, entry in value.items():
            _add_to_hdf5(node, field, entry)
    elif isinstance(value, str):
        node = group.create_dataset(name, data=np.array([[ord(c)] for c in value], "<u2"))
        kind = "char"
    elif (array := np.atleast_2d(value).T).dtype.hasobject:
        cells = group.file.require_group("#refs#")
        references = [_add_to_hdf5(cells, str(len(cells)), cell).ref for cell in array.ravel()]
        node, kind = group.create_dataset(name, data=references, dtype=h5py.ref_dtype), "cell"
    else:
        part = array.real.dtype
        kind = {"float32": "single", "float64": "double", "bool": "logical"}.get(
            part.name, part.name
        )
        if np.iscomplexobj(array):
            array = np.ascontiguousarray(array).view([("real", part), ("imag", part)])
        node = group.create_dataset(
            name, data=array, compression="gzip" if array.size > 1 else None
        )
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    return node


def write_mat(path, version, variables):
    if version == "7.3":
        with h5py.File(path, "w", userblock_size=512) as file:
            for name, value in variables.items():
                _add_to_hdf5(file, name, value)
        with path.open("r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM")
    else:
        options = {"format": "4"} if version == "4" else {"do_compression": version == "7"}
        with path.open("wb") as file:
            scipy.io.savemat(file, variables, **options)
            if version != "4":  # In place of the date, so that each run has the same bytes.
                file.seek(0)
                file.write(b"MATLAB 5.0 MAT-file".ljust(116))
    return path
