"""Where Pillow's grey levels are not those that a picture's header says it stores."""

import sys
from collections.abc import Callable
from typing import Any, BinaryIO

import numpy as np

from .inputs import UnsupportedError

_BITS, _SAMPLE_FORMAT = 258, 339  # TIFF tags
_UNSIGNED, _SIGNED = 1, 2
_SAMPLE_TYPES = {_UNSIGNED: "unsigned integer", _SIGNED: "signed integer", 3: "floating-point"}
_CODESTREAM, _DEPTH_AT = b"\xff\x4f\xff\x51", 42  # JPEG 2000
_BIG_ENDIAN_MODES = ("I;16BS", "I;32BS", "F;32BF")


def restorer(image: Any, start: bytes) -> Callable[[np.ndarray], np.ndarray] | None:
    """Return what turns Pillow's levels back into the stored ones, if they differ."""
    if image.format == "TIFF" and image.mode in ("L", "I"):
        sample = _tiff_sample(image.tag_v2)
        if sample == (32, _UNSIGNED):
            return lambda levels: levels.view(np.uint32)
        if sample == (8, _SIGNED):
            return lambda levels: levels.view(np.int8)
    if image.format == "JPEG2000" and image.mode in ("L", "I;16"):
        bits, is_signed = _jpeg2000_sample(start)
        # Pillow shifts the levels up until they fill its type, and makes signed ones positive.
        shift, offset = (8 if image.mode == "L" else 16) - bits, 2 ** (bits - 1) * is_signed
        if shift >= 0 and (is_signed or bits > 8):
            return lambda levels: (levels.astype(np.int32) >> shift) - offset
    for decoder, _, _, arguments in image.tile:  # Pillow stretches a deep PGM to 16 bits
        if image.mode == "I" and decoder in ("ppm", "ppm_plain") and isinstance(arguments, tuple):
            scale = arguments[-1] / 65535
            return lambda levels: np.rint(levels * scale)
    return None


def keep_native_order(image: Any) -> None:
    """libtiff unpacks a TIFF in the machine's byte order, which Pillow would then swap again."""
    for at, (decoder, extent, offset, arguments) in enumerate(image.tile):
        if decoder == "libtiff" and arguments[0] in _BIG_ENDIAN_MODES and sys.byteorder == "little":
            parts = (decoder, extent, offset, (arguments[0].replace("B", ""), *arguments[1:]))
            image.tile[at] = getattr(image.tile[at], "_make", tuple)(parts)


def lost_depth(image: Any, start: bytes) -> list[str]:
    """A note if the file has more bits in a sample than Pillow gives."""
    bits = 8
    if image.format == "TIFF":
        bits, _ = _tiff_sample(image.tag_v2)
    elif image.format == "PNG":
        bits = start[24]
    elif image.format == "JPEG2000":
        bits, _ = _jpeg2000_sample(start)
    elif image.format == "PPM" and isinstance(arguments := image.tile[0][3], tuple):
        bits = arguments[-1].bit_length() if image.mode == "RGB" else 8
    elif image.format == "AVIF" and (at := start.find(b"pixi")) > 0:
        bits = start[at + 9]
    given = 16 if image.mode.startswith("I;16") else 32 if image.mode in ("I", "F") else 8
    if bits <= given:
        return []
    return [f"read its {bits}-bit samples at {given} bits; to keep them all, save an .npy file"]


def explain_unknown(file: BinaryIO, start: bytes) -> None:
    """Name the cause if a picture that Pillow does not know is of a valid variety."""
    from PIL import Image, TiffImagePlugin, __version__

    if start[4:11] == b"ftypavi" and "AVIF" not in Image.OPEN:
        raise UnsupportedError(
            f"this Pillow ({__version__}) cannot read AVIF; upgrade it, or save the picture as PNG"
        )
    if not start.startswith((b"II", b"MM")):
        return
    tags = TiffImagePlugin.ImageFileDirectory_v2(start[: 16 if start[2] == 43 else 8])
    file.seek(tags.next)
    tags.load(file)
    bits, kind = _tiff_sample(tags)
    is_usual = (kind == _UNSIGNED and bits in (1, 2, 4, 8, 16)) or _BITS not in tags
    if not is_usual:
        raise UnsupportedError(
            f"this TIFF's layout of {bits}-bit {_SAMPLE_TYPES.get(kind, 'complex')} samples is not "
            "supported; save it in grey with 8, 16 or 32 bits, or as an .npy file"
        )


def _tiff_sample(tags: Any) -> tuple[int, int]:
    return tags.get(_BITS, (1,))[0], tags.get(_SAMPLE_FORMAT, (_UNSIGNED,))[0]


def _jpeg2000_sample(start: bytes) -> tuple[int, bool]:
    """The bits of the first component, and whether it is signed."""
    at = start.find(_CODESTREAM)
    depth = start[at + _DEPTH_AT] if 0 <= at < len(start) - _DEPTH_AT else 7
    return (depth & 0x7F) + 1, depth > 0x7F
