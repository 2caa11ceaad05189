"""Pictures as grey levels: 0 to 255, or as stored if they have more than 8 bits."""

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from ..._shared.checks import Floats, real_array
from ..._shared.errors import TooLargeError
from .inputs import MAX_SAMPLES, check_samples, decoding
from .levels import explain_unknown, keep_native_order, lost_depth, restorer
from .notes import left_out
from .source import Source

if TYPE_CHECKING:
    from PIL.Image import Image

_JPEG_MAX_SIDE = 65500
# Not all that Pillow knows, since it would hand PostScript to another program to run.
_FORMATS = ("PNG", "JPEG", "WEBP", "TIFF", "GIF", "BMP", "JPEG2000", "AVIF", "PPM", "PCX", "TGA")


@dataclass(frozen=True)
class ImageForm:
    white: int  # 0 if the levels fit neither 8 nor 16 bits
    fits_jpeg: bool

    def writes(self, suffix: str) -> bool:
        is_jpeg = suffix in (".jpg", ".jpeg") and self.fits_jpeg
        return self.white > 0 and (suffix == ".png" or is_jpeg)

    def arrange(self, values: Floats) -> Floats:
        return values

    def write(self, values: Floats, file: BinaryIO, suffix: str) -> None:
        from PIL.Image import fromarray

        levels = values.clip(0, self.white)
        if suffix == ".png":
            depth = np.min_scalar_type(self.white)
            fromarray(np.rint(levels).astype(depth)).save(file, "PNG")
        else:
            levels *= 255 / self.white
            fromarray(np.rint(levels).astype(np.uint8)).save(file, "JPEG", quality=95)


def read_image(file: BinaryIO) -> Source:
    from PIL import ImageOps

    # Pillow warns below our own limit, and about metadata that we do not use.
    with decoding("a picture"), warnings.catch_warnings(action="ignore"):
        start = file.read(2**16)
        image = _opened(file, start)
        notes = left_out(
            "frame", range(1, getattr(image, "n_frames", 1)), (), "only the first is read"
        )
        notes += lost_depth(image, start)
        restore = restorer(image, start)
        keep_native_order(image)
        ImageOps.exif_transpose(image, in_place=True)
        if restore or image.mode.startswith(("I", "F")):
            levels = restore(np.asarray(image)) if restore else np.asarray(image)
            white = 65535 if image.mode != "F" and 0 <= levels.min() <= levels.max() < 2**16 else 0
        else:
            image, remarks = _grey(image)
            levels, white, notes = np.asarray(image), 255, notes + remarks
    values = real_array(levels, "the picture", 2)
    form = ImageForm(white, max(values.shape) <= _JPEG_MAX_SIDE)
    return Source(values, True, ("image",), tuple(notes), form)


def _opened(file: BinaryIO, start: bytes) -> "Image":
    from PIL import Image

    Image.init()
    try:
        image = Image.open(file, formats=[name for name in _FORMATS if name in Image.OPEN])
    except Image.DecompressionBombError:
        raise TooLargeError(f"the picture is past the limit of {MAX_SAMPLES:,} pixels") from None
    except Image.UnidentifiedImageError:
        explain_unknown(file, start)
        raise ValueError("no header that is known") from None
    check_samples((image.height, image.width))
    return image


def _grey(image: "Image") -> tuple["Image", list[str]]:
    from PIL import Image

    notes = []
    if image.mode not in ("1", "L", "LA"):
        notes.append("converted the colours to grey levels")
    if image.has_transparency_data:
        image = image.convert("RGBA")
        if image.getchannel("A").getextrema() != (255, 255):
            notes.append("laid the transparent parts on white")
            image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image)
    return image.convert("L"), notes
