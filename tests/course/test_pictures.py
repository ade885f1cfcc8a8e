"""A handwritten proof reaches its marker, however it came."""

import io
import json
from base64 import b64decode, b64encode

import pillow_heif
import pytest
from bs4 import BeautifulSoup
from classroom import Course, marks, without_kernels, worked
from nbformat.v4 import new_code_cell, new_output
from PIL import Image

from course import platforms
from course.collecting.delivery import Entry
from course.collecting.placing import Upload
from course.marking import running

pillow_heif.register_heif_opener()


def photo(kind, pages=1, **options):
    """An upright page, red above and blue below."""
    page = Image.new("RGB", (200, 300), "red")
    page.paste("blue", (0, 150, 200, 300))
    if kind == "jpeg":  # as a phone stores it: on its side, with a note to turn it
        page, options["exif"] = page.rotate(90, expand=True), Image.Exif()
        options["exif"][0x0112] = 6
    if pages > 1:
        options |= {"save_all": True, "append_images": [page] * (pages - 1)}
    page.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


PNG = b64encode(photo("png")).decode()
# The answer's text, what is beside the notebook, and how many pages the marker should see.
WAYS = {
    "attached": ("![](attachment:image.png)", {}, 1),
    "pasted": (f"![image.png](data:image/png;base64,{PNG})", {}, 1),
    "tag": (f'<img src="data:image/png;base64,{PNG}" width=300>', {}, 1),
    "displayed": ("See the next cell.", {}, 1),
    "linked": ("![](photos/my%20proof.JPG)", {"photos/My proof.jpg": photo("jpeg")}, 1),
    "unmentioned": ("YOUR ANSWER HERE", {"IMG_0001.HEIC": photo("heif")}, 1),
    "scanned": ("On paper.", {"scan.pdf": photo("pdf", 2), "scan.tif": photo("tiff", 2)}, 4),
    "saved": ("Beside this.", {"a.webp": photo("webp"), "b.avif": photo("avif")}, 2),
    "damaged": ("![](proof.png)", {"proof.png": b"PNG"}, 0),
}


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    course, files = Course(tmp_path_factory.mktemp("pictures"), dict.fromkeys(WAYS, "")), {}
    for student, (text, beside, _) in zip(course.students, WAYS.values()):
        notebook = worked(student, q7=text, q8a="", q8b="")
        place = [cell.id for cell in notebook.cells].index("set1-q7")
        if student.id == "attached":
            notebook.cells[place].attachments = {"image.png": {"image/png": PNG}}
        if student.id == "displayed":
            shown = [new_output("display_data", {"image/png": PNG})]
            notebook.cells.insert(place + 1, new_code_cell("Image('proof.png')", outputs=shown))
        files[f"{student.id}/set1.ipynb"] = json.dumps(notebook)
        files |= {f"{student.id}/{name}": content for name, content in beside.items()}
    with pytest.MonkeyPatch.context() as patch:
        start = running.Runner.start
        without_kernels(patch)
        patch.setattr(running.Runner, "start", start)
        course.deliver(files)
        yield course


def answer(course, student):
    page = (course.out / "to-mark/set1-q7.html").read_text("utf-8")
    return BeautifulSoup(page.partition(f'<h2 id="{student}">')[2].split("<h2")[0], "html.parser")


@pytest.mark.parametrize("way", WAYS)
def test_the_marker_sees_each_page_upright(course, way):
    shown = answer(course, way)
    assert marks(course.out)[way, "set1"]["status"] == "to mark by hand"
    assert len(shown.select("img")) == WAYS[way][2] and not shown.select("details:not([open]) img")
    assert ("cannot be shown" in shown.text) == (way == "damaged") and PNG[:40] not in shown.text
    for image in shown.select("img"):
        kind, data = image["src"].split(",")
        page = Image.open(io.BytesIO(b64decode(data))).resize((2, 8))
        assert kind == "data:image/jpeg;base64"
        assert page.getpixel((0, 0))[0] > 200 and page.getpixel((1, 7))[2] > 200


def test_a_new_picture_under_the_old_name_is_a_new_answer(course):
    for question in ("7", "8a", "8b"):
        course.give("linked", f"set1-q{question}", 1)
    course.mark()
    assert marks(course.out)["linked", "set1"]["total"] == "33"
    course.deliver({"linked/My proof.jpg": photo("jpeg", quality=50)}, "late")
    course.rule("linked/My proof.jpg", "linked set1")
    course.mark()
    assert "Mark set1-q7-v2." in marks(course.out)["linked", "set1"]["notes"]


@pytest.mark.parametrize(
    "start",
    ["Set 1_s1_attempt_2026-10-02-11-00-00_", "one_47_901_", "A B_7_assignsubmission_file_"],
)
def test_a_link_finds_a_picture_that_a_platform_has_renamed(start):
    upload = Upload(Entry(f"{start}my_proof-1.png", 0), 1, platforms.sender(f"{start}a"), set(), [])
    assert upload.is_linked([{"source": "![](my_proof.png)"}])
    assert not upload.is_linked([{"source": "![](other_proof.png)"}])
