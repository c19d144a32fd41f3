"""The documents of a KML or KMZ file, and its links to others."""

from __future__ import annotations

import codecs
import io
import re
from contextlib import suppress
from pathlib import Path, PurePosixPath
from urllib.parse import unquote
from zipfile import ZipFile, is_zipfile

from ...core.messages import say, shown
from ...errors import InputError
from .archives import archive_members
from .encodings import decoded
from .markup import Element, elements
from .notices import FOLDERS_OF_ONE_NAME, LINKS_NOT_FOLLOWED

_DECLARATION = re.compile(r"\A\s*<\?xml.*?\?>", re.DOTALL)
_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.:-]+)")


def kml_documents(path: Path) -> dict[str, Element]:
    """The file's document, or all those of a KMZ, by name."""
    if not is_zipfile(path):
        return {path.name: _document(path.name, path.read_bytes())}
    with ZipFile(path) as archive:
        names = [name for name in archive_members(path.name, archive) if name.lower().endswith(".kml")]
        return {name: _document(path.name, archive.read(name)) for name in names}


def _document(name: str, content: bytes) -> Element:
    text = _DECLARATION.sub("", _as_declared(content))
    document = Element("file", {})
    document.content += elements(io.StringIO(text), ("kml", "Document", "Folder", "Placemark"))
    if not document.content:
        raise InputError(say("{source} is not a KML file, whatever its name says.", source=shown(name)))
    return document


def _as_declared(content: bytes) -> str:
    """An editor may have saved the file anew and left the declaration, so valid UTF-8 is taken as such."""
    with suppress(UnicodeDecodeError):
        if b"\0" not in content[:400]:
            return content.decode("utf-8-sig")
    if declared := _DECLARED_ENCODING.match(content):
        with suppress(UnicodeDecodeError, LookupError):
            encoding = codecs.lookup(declared[1].decode()).name
            if not encoding.startswith("utf") and encoding != "iso8859-1":  # which is written as Windows-1252
                return content.decode(encoding)
    return decoded(content)


def link_notices(file_name: str, documents: dict[str, Element]) -> list[str]:
    """For network links to anything but the file's own documents."""
    own_names = {PurePosixPath(name).name for name in documents}
    addresses = [
        address.text.strip()
        for document in documents.values()
        for link in document.descendants("NetworkLink")
        for address in link.descendants("href")
    ]
    outside = [text for text in addresses if ":" in text or PurePosixPath(unquote(text)).name not in own_names]
    if not outside:
        return []
    return [LINKS_NOT_FOLLOWED(source=shown(file_name), links=", ".join(shown(text, 60) for text in outside[:3]))]


def folder_notices(file_name: str, documents: dict[str, Element], layer_name: str) -> list[str]:
    """For a layer that GDAL made of one folder. It calls a second folder of that name "Tanks (#2)"."""
    name = re.sub(r" \(#\d+\)$", "", layer_name)
    count = sum(
        folder.text_of("name").strip() == name and bool(folder.children("Placemark"))
        for document in documents.values()
        for folder in document.descendants("Folder")
    )
    return [FOLDERS_OF_ONE_NAME(source=shown(file_name), count=count, name=shown(name))] if count > 1 else []
