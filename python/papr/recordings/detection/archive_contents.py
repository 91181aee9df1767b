"""Finding the reader for an archive, by what it holds."""

from ..arrays.npy import open_npz
from ..recording import Recording, RecordingError, listed
from ..rohde_schwarz.iq_tar import open_iq_tar
from ..sdr.sigmf_files import META, open_members
from ..storage.archives import members_of
from ..storage.source import Source

_MARKS = {
    "[Content_Types].xml": "an Office document (save a workbook as CSV)",
    "content.xml": "an OpenDocument file (save a spreadsheet as CSV)",
    "data.pkl": "a PyTorch pickle",
}


def open_archive(source: Source) -> list[Recording]:
    members = members_of(source)
    endings = {path.suffix.lower() for path in members}
    if META in endings:
        return open_members(members)
    if endings == {".npy"}:
        return open_npz(members)
    if foreign := [_MARKS[path.name] for path in members if path.name in _MARKS]:
        raise RecordingError(f"it is {foreign[0]}, which cannot be read")
    if ".xml" in endings or source.path.name.lower().endswith(".iq.tar"):
        return open_iq_tar(members)
    raise RecordingError(
        f"it is an archive of {listed(list(map(str, members)), 3) or 'nothing'}, "
        "and not SigMF, .npz or .iq.tar: unpack it first"
    )
