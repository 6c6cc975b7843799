"""Checks a logo, and brings it to the size at which it is printed."""

import io

from PIL import Image, ImageOps
from PIL.JpegImagePlugin import JpegImageFile
from PIL.PngImagePlugin import PngImageFile

from reports.document import ReportError
from reports.messages import msg
from reports.strips import Picture
from reports.style import MM

_MAX_MEGABYTES = 20
_MAX_MEGAPIXELS = 25
_WIDTH = 55 * MM
_HEIGHT = 19 * MM
_PIXELS_PER_POINT = 400 / 72
_SMALLER = msg("Save a smaller copy: 1000 pixels across is ample")


def logo_picture(content: bytes) -> Picture:
    """A PNG or JPEG, fitted into 55 × 19 mm. Raises ReportError if it is unreadable or too large."""
    if len(content) > _MAX_MEGABYTES * 1e6:
        raise ReportError(msg("the logo is larger than {limit} MB", limit=_MAX_MEGABYTES), _SMALLER)
    is_png = content.startswith(b"\x89PNG")
    try:
        # Image.open would warn of a huge picture before it could be refused here.
        source = (PngImageFile if is_png else JpegImageFile)(io.BytesIO(content))
        if source.width * source.height > _MAX_MEGAPIXELS * 1e6:
            raise ReportError(
                msg(
                    "the logo has {width} × {height} pixels, more than {limit} million",
                    width=source.width,
                    height=source.height,
                    limit=_MAX_MEGAPIXELS,
                ),
                _SMALLER,
            )
        image = _for_print(source)
    except ReportError:
        raise
    except (OSError, SyntaxError, ValueError) as error:
        raise ReportError(
            msg("the logo is not a readable PNG or JPEG image"), msg("Save it again as a PNG or JPEG file")
        ) from error
    encoded = io.BytesIO()
    if is_png:
        image.save(encoded, "PNG", compress_level=0)
    else:
        image.save(encoded, "JPEG", quality=92, subsampling=0)
    scale = min(_WIDTH / image.width, _HEIGHT / image.height)
    return Picture(0, 0, image.width * scale, image.height * scale, encoded.getvalue())


def _for_print(image: Image.Image) -> Image.Image:
    """Upright, no finer than a printer shows, and on white paper."""
    pixels = round(_WIDTH * _PIXELS_PER_POINT), round(_HEIGHT * _PIXELS_PER_POINT)
    image.draft(None, (max(pixels), max(pixels)))
    ImageOps.exif_transpose(image, in_place=True)
    if image.mode.startswith("I"):
        # Converting 16-bit grey would clip it to white instead of scaling it.
        image = image.point(lambda level: level / 257)
    if image.mode != "RGBA":
        image = image.convert("RGBA")
    image.thumbnail(pixels, Image.Resampling.LANCZOS)
    paper = Image.new("RGB", image.size, "white")
    paper.paste(image, mask=image)
    return paper
