"""A class's folder from each earlier release opens whole. Each archive is one as it was written."""

import json
import zipfile
from pathlib import Path

import pytest
from classroom import marks, rows

from course import upgrade
from course.__main__ import main


def unpacked(name, folder):
    zipfile.ZipFile(Path(__file__).with_name(name)).extractall(folder)
    (folder / "empty").mkdir()
    return folder / "class"


def outcome(out):
    return {whose: (row["status"], row["total"]) for whose, row in marks(out).items()}


def instances(out):
    stored = json.loads((out / "course.json").read_text("utf-8"))
    return stored["seed"], stored["students"]


def test_a_folder_of_the_first_release(tmp_path):
    out = unpacked("class-format-1.zip", tmp_path)
    kept = [out / "by-hand.csv", *out.glob("handouts/*/*"), *out.glob("records/*/*")]
    contents, key = [file.read_bytes() for file in kept], rows(out / "answer-key.csv")
    drawn, expected = instances(out), outcome(out)
    for whose, (status, _) in expected.items():
        if status in ("missing", "unreadable"):
            expected[whose] = status, ""  # which was 0
    for returned in ("empty", "returned", "empty"):
        main(["marks", str(tmp_path / returned), str(out)])
        assert outcome(out) == expected and expected["007", "set1"] == ("marked", "39.5")
        assert "cannot be marked: it is damaged" in marks(out)["s003", "set1"]["notes"]
        main(["handouts", str(tmp_path / "roster.csv"), str(out)])
    assert [file.read_bytes() for file in kept] == contents and not [*out.glob("*-edited-*")]
    for old, new in zip(key, rows(out / "answer-key.csv"), strict=True):
        assert old == new or float(old["answer"]) == pytest.approx(float(new["answer"]))
    assert "Très bien" in (out / "feedback/007/set1.html").read_text("utf-8")
    assert instances(out) == drawn


def test_a_folder_of_the_second_release_even_if_its_upgrade_is_stopped(tmp_path, monkeypatch):
    """On Canvas, One sent new code and Two a new proof after being marked. Three is ruled the
    owner of One's handout. Four sent two files, of which one is ignored, and Five sent nothing.
    """
    out = unpacked("class-format-2.zip", tmp_path)
    drawn, before = instances(out), outcome(out)
    typed = {name: (out / name).read_bytes() for name in ("by-hand.csv", "whose.csv")}
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="Stopped"):
        patch.setattr(upgrade, "entry", lambda *_: (_ for _ in ()).throw(KeyboardInterrupt))
        main(["marks", str(tmp_path / "empty"), str(out)])

    expected = before | {
        ("2002", "set1"): ("to mark by hand", ""),
        ("2005", "set1"): ("missing", ""),
    }
    for returned in ("empty", "second.zip", "first.zip"):
        main(["marks", str(tmp_path / returned), str(out)])
        assert outcome(out) == expected
    assert "Mark set1-q7-v2." in marks(out)["2002", "set1"]["notes"]
    assert not (out / "gradebook-set1.csv").exists()  # since that release kept no maximum
    main(["handouts", str(tmp_path / "roster.csv"), str(out)])
    main(["marks", str(tmp_path / "empty"), str(out)])
    assert [(row["ID"], row["Set 1 (55)"]) for row in rows(out / "gradebook-set1.csv")[1:]] == [
        (f"47{id[2:]}", before[id, "set1"][1]) for id in ("2001", "2003", "2004")
    ]
    assert all((out / name).read_bytes().startswith(content) for name, content in typed.items())
    assert instances(out) == drawn and not (out / "gradebook.csv").exists()
    assert not [*out.glob("*-edited-*")]
