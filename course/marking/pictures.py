"""A photograph or a scan, as upright JPEG pages of a size for reading.

The kernel does this, since a picture's bytes deserve no more trust than its notebook's code.
"""

import io
from base64 import b64decode, b64encode
from collections.abc import Iterator
from typing import Any

SIDE = 1800  # pixels, at most


def pages(content: bytes) -> Iterator[Any]:
    import pillow_heif
    import pypdfium2
    from PIL import Image, ImageOps, ImageSequence

    if b"%PDF" in content[:1024]:
        for page in pypdfium2.PdfDocument(content):
            yield page.render(scale=SIDE / max(page.get_size())).to_pil()
        return
    pillow_heif.register_heif_opener()
    Image.MAX_IMAGE_PIXELS = None  # a phone has 200 million, and the kernel's limits guard us
    picture = Image.open(io.BytesIO(content))
    picture.draft("RGB", (SIDE, SIDE))
    for page in ImageSequence.Iterator(picture) if picture.format == "TIFF" else [picture]:
        yield ImageOps.exif_transpose(page)


def convert(coded: str) -> list[list[str]]:
    from PIL import Image

    found = []
    for page in pages(b64decode(coded)):
        if page.mode.startswith("I"):  # a scanner's 16 bits of grey
            page = page.convert("I").point(lambda value: value / 256)
        page = page.convert("RGBA")
        page.thumbnail((SIDE, SIDE))
        paper = Image.new("RGB", page.size, "white")  # a tablet's ink has no background
        paper.paste(page, mask=page)
        paper.save(file := io.BytesIO(), "jpeg", quality=80)
        found.append(["image/jpeg", b64encode(file.getvalue()).decode()])
    return found
