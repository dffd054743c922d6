"""Whatever changes a number's meaning in another app's workout is heeded, or else named."""

import struct

import pytest
from fitdecode.utils import compute_crc

from coach import InputError, Session, load_athlete, load_workout
from coach.planning.workout_files import read_workout
from sim.athletes import Body, VirtualAthlete
from tests.needs import ROOT

FILES = ROOT / "tests/data/misread"


def plan_of(name, **changes):
    rider = load_athlete(FILES / "rider.toml").model_copy(update=changes)
    return Session(rider, load_workout(FILES / name)).plan


@pytest.mark.parametrize(
    ("name", "bouts", "note"),
    [
        ("fixed-watts.zwo", [(600, 80)], ""),
        ("lap.erg", [(300, 90), (300, 140)], "lap marks"),
        ("unit-in-comment.mrc", [(360, 110), (360, 170)], ""),
        ("per-cent-points.erg", [(360, 100), (360, 150)], ""),
        ("workout.fit", [(300, 100), (300, 160)], ""),
        ("mmp.txt", [(300, 100)], "60% MMP 5m), which is not understood"),
    ],
)
def test_files_that_were_misread(name, bouts, note):
    plan = plan_of(name)
    found = [(bout["duration_s"], bout["target_w"]) for bout in plan["bouts"]]
    assert [bout for bout in dict.fromkeys(found) if bout in bouts] == bouts
    assert (240, 120) not in found and note in " ".join(plan["notes"])


def test_paces_are_cued_as_speeds():
    session = Session(load_athlete(FILES / "rider.toml"), load_workout(FILES / "pace.txt"))
    heart, bpm, speeds = VirtualAthlete(Body(50, 195, 17)), 60, {}
    for t_s in range(800):
        now = session.step(t_s, bpm).now
        bpm = heart.step(now.id, now.met)
        speeds[now.role] = max(speeds.get(now.role, 0), now.target_kmh)
    assert (speeds["work"], speeds["recovery"]) == (12.6, 8.6)
    assert "from 12.6 km/h" in " ".join(plan_of("pace.txt", max_met=9)["notes"])


@pytest.mark.parametrize("ceiling", [140, 150, 173])
def test_a_cut_of_any_round_is_named(ceiling):
    plan = plan_of("quiet-cut.zwo", hr_ceiling=ceiling)
    lightest_w = min(bout["target_w"] for bout in plan["bouts"] if bout["role"] == "work")
    assert (lightest_w < 255) == (ceiling < 173) == ("from 260 W" in " ".join(plan["notes"]))


def test_a_run_is_run_and_what_is_assumed_of_it_is_said():
    assert load_workout(FILES / "run-by-pulse.txt").prefer[0] == "running"
    lengths, power = load_workout(FILES / "run-metres.zwo").assumed
    assert "metres" in lengths and "race speed" in power


@pytest.mark.parametrize(
    ("line", "keys", "words"),
    [
        ("4m 6:00-4:00/km", {"km_h": 12.5}, ""),
        ("4m 8:03 /mi pace", {"km_h": 11.995}, ""),
        ("4m 10 km/h", {"km_h": 10}, ""),
        ("400mtr 5:00/km Pace", {"km_h": 12, "work": "120s"}, ""),
        ("1km 4:00 - 6:00 min/km", {"km_h": 12.5, "work": "290s"}, ""),
        ("4m 95 W", {"watts": 95, "work": "240s"}, ""),
        ("4m w/ 200w / 90rpm", {"watts": 200, "work": "240s"}, "not understood"),
        ("4m 140-150bpm", {"bpm": [140, 150]}, ""),
        ("4m 80% HRmax", {"max_hr": [0.8, 0.8]}, ""),
        ("4m 90% pace", {"ftp": 0.9}, "share or a zone of your running pace"),
        ("4m 90% seated", {"ftp": 0.9}, "(4m 90% seated), which are not understood"),
        ("4m 3.5w/kg", {"effort": "easy"}, "not understood and is taken as easy"),
        ("4m 80% HRR", {"effort": "easy"}, "not understood and is taken as easy"),
        ("4m 2:00/500m", {"effort": "easy"}, "not understood and is taken as easy"),
    ],
)
def test_targets_in_text(line, keys, words):
    workout = read_workout("w.txt", f"Warm up\n- 5m Z1 HR\n\n- 1m Z5 HR\n- {line}".encode())
    block = workout.settings()["blocks"][-1]
    said = " ".join(workout.skipped + workout.assumed)
    assert block.items() >= keys.items() and words in said
    assert ("not understood" in said) == ("not understood" in words)


def fit(*steps, sport=2, file_type=5):
    """Each step is its length's kind and value, its target's kind, zone and ends, and its role."""

    def defined(local, message, numbers):
        head = struct.pack("<BBBHB", 0x40 | local, 0, 0, message, len(numbers))
        return head + b"".join(bytes([number, 4, 0x86]) for number in numbers)

    body = defined(0, 0, [0]) + struct.pack("<BI", 0, file_type)
    body += defined(1, 26, [4]) + struct.pack("<BI", 1, sport)
    body += defined(2, 27, [254, 1, 2, 3, 4, 5, 6, 7])
    body += b"".join(struct.pack("<B8I", 2, n, *step) for n, step in enumerate(steps))
    whole = struct.pack("<BBHI4s", 12, 32, 2100, len(body), b".FIT") + body
    return whole + struct.pack("<H", compute_crc(whole))


def test_a_fit_workout_with_repeats_within_repeats_and_every_kind_of_target():
    data = fit(
        (5, 0, 2, 0, 0, 0, 2),
        (0, 30_000, 4, 0, 1240, 1260, 0),
        (0, 30_000, 2, 0, 0, 0, 1),
        (6, 1, 2, 3, 0, 0, 0),
        (0, 120_000, 1, 0, 240, 250, 0),
        (6, 1, 2, 2, 0, 0, 0),
        (0, 240_000, 1, 4, 0, 0, 0),
        (0, 300_000, 4, 0, 45, 55, 3),
    )
    workout = read_workout("w.fit", data)
    bursts = {"rounds": [3, 3], "work": "30s", "recovery": ["30s"] * 2, "watts": 250}
    assert workout.settings()["blocks"] == [
        *[bursts | {"role": "work"}, {"work": "120s", "bpm": [140, 150], "role": "work"}] * 2,
        {"work": "240s", "max_hr": [0.8, 0.9], "role": "work"},
        {"work": "300s", "ftp": 0.5, "role": "cooldown"},
    ]
    assert workout.skipped == ("step 1, which ends with a button",)


def test_a_fit_run_by_distance_takes_its_time_from_its_pace():
    data = fit((1, 100_000, 0, 0, 3000, 3667, 0), (1, 20_000, 2, 0, 0, 0, 1), sport=1)
    workout = read_workout("w.fit", data)
    (block,) = workout.blocks
    assert (block.work, round(block.km_h), workout.prefer[0]) == (300, 12, "running")
    assert workout.skipped == ("step 2, which is a distance with no pace",)


ZWO = '<workout_file>{}<workout><SteadyState Duration="{}" Power="1" Slope="4"/></workout>'


def test_an_attribute_or_a_unit_that_is_not_known_is_named():
    assert read_workout("w.zwo", ZWO.format("", 600).encode()).skipped == ("`slope` in a step",)
    (assumed,) = read_workout("w.mrc", b"[COURSE DATA]\n0 80\n9 80").assumed
    assert "per cent" in assumed


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("huge-repeat.txt", None, "limit of 180 minutes"),
        ("two-steps.plan", None, "a format that the coach does not read"),
        ("empty-field.fit", None, "not a planned workout"),
        ("w.json", b'{"steps": []}', ".zwo, .erg, .mrc, .txt, .fit"),
        ("w.fit", fit((0, 60_000, 2, 0, 0, 0, 0))[:-9], "not a whole FIT file"),
        ("w.fit", fit((0, 60_000, 2, 0, 0, 0, 0), (6, 0, 2, 2**31, 0, 0, 0)), "step 2: passes"),
        ("w.fit", fit((6, 7, 2, 2, 0, 0, 0)), "step 1: repeats a step"),
        ("w.txt", b"- 5m 1000050%", "over 500% of FTP"),
        ("w.txt", b"- " + b"9" * 400 + b"m 50%", "limit of 180 minutes"),
        ("w.zwo", ZWO.format("", "1e999").encode(), "limit of 180 minutes"),
        ("w.zwo", ZWO.format("<ftpOverride>9e9</ftpOverride>", 600).encode(), "over 2500 W"),
        ("w.erg", b"MINUTES HR\n[COURSE DATA]\n0 120\n9 120", "line 1: needs MINUTES WATTS"),
        ("w.toml", b'[[blocks]]\nwork = "99999999s"', "limit of 180 minutes"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_refusal_names_the_limit_or_the_format(tmp_path, name, data, words):
    (tmp_path / name).write_bytes(data or (FILES / name).read_bytes())
    with pytest.raises(InputError, match=name) as refusal:
        load_workout(tmp_path / name)
    assert words in str(refusal.value) and "key = value" not in str(refusal.value)
