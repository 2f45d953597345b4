import json

import pytest

from elder import ElderError, Participant
from elder.io.participants import Wearer, match_name, read_participants
from tests.helpers import frame, walk

TEXT = "recording,timezone,height_m,cohort\n007,Europe/Zurich,1.72,Hüfte\np02,,,\n"
EXPECTED = {"007": Wearer("Europe/Zurich", Participant(height_m=1.72, cohort="Hüfte")), "p02": Wearer()}


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace(",", "\t").encode("utf-16"),
        TEXT.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("cp1252"),
        f"Participants\n\n{TEXT},,,\n".encode(),
        TEXT.replace("recording,timezone,height_m", "Recording, Time Zone, Height (cm)")
        .replace("1.72", "172")
        .encode(),
        TEXT.replace("p02,,,", "P02,NA").encode(),
    ],
)
def test_ordinary_ways_of_saving(tmp_path, content):
    (tmp_path / "p.csv").write_bytes(content)
    assert read_participants(tmp_path / "p.csv") == EXPECTED


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1.72", "172", "line 2: height_m is 172.*metres"),
        ("1.72", "1,72", "line 2: more values than columns"),
        ("1.72", "tall", "line 2: height_m is 'tall'"),
        ("Europe/Zurich", "Zurich", "line 2: Unknown time zone.*Europe/Zurich"),
        ("p02", "007", "line 3.*twice"),
        ("recording", "id", "no column named recording"),
    ],
)
def test_mistakes_name_the_line(tmp_path, old, new, cause):
    (tmp_path / "p.csv").write_text(TEXT.replace(old, new), "utf-8")
    with pytest.raises(ElderError, match=cause):
        read_participants(tmp_path / "p.csv")


def test_an_unknown_code_page_is_not_guessed(tmp_path):
    (tmp_path / "p.csv").write_bytes("recording,note\np01,здоров\n".encode("cp1251"))
    assert list(read_participants(tmp_path / "p.csv")) == ["p01"]
    (tmp_path / "p.csv").write_bytes("recording,cohort\np01,здоров\n".encode("cp1251"))
    with pytest.raises(ElderError, match=r"line 2.*UTF-8"):
        read_participants(tmp_path / "p.csv")


def test_zeros_that_a_spreadsheet_dropped_still_match():
    assert match_name({"7": 0, "70": 0}, "007") == "7"
    assert match_name({"7": 0, "07": 0}, "007") is None


def test_run_uses_the_table_and_says_who_is_not_in_it(cli, tmp_path):
    (tmp_path / "p.csv").write_text(TEXT, "utf-8")
    for name in ("007", "p03"):
        frame(walk()).to_csv(tmp_path / f"{name}.csv", index=False)
    status, printed = cli("run", "007.csv", "p03.csv", "--participants", "p.csv", "--timezone", "UTC", "--out", "out")
    assert status == 0 and "no row for p03" in printed
    summary = json.loads((tmp_path / "out/007/summary.json").read_text())
    assert summary["recording"]["start"].endswith("+02:00") and summary["participant"]["height_m"] == 1.72
