"""Kinds of table that apps export, each with invented values."""

import gzip
import io
import struct
import zipfile
from datetime import datetime, timedelta

import pytest

from coach.domain.recordings import read_recording
from coach.system.errors import InputError
from devices.recordings.rows import LIMIT_ROWS
from tests.needs import ROOT

RATES = [120, 121, 123, 122, 124, 125, 127, 126, 128, 129, 131, 130]
EVENING = datetime(2026, 3, 4, 23, 59, 54)


@pytest.fixture
def read(tmp_path):
    def read(content, name="a.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_recording(tmp_path / name)

    return read


def table(head, row):
    return "\n".join([head, *(row(t, bpm) for t, bpm in enumerate(RATES))]).strip("\n") + "\n"


PLAIN = table("t_s,hr", lambda t, b: f"{t},{b}")
SUMMARY = "Name,Date,Start time,Duration,Average heart rate (bpm),HR max,HR sit\n"
SUMMARY += "A,04-03-2026,10:00:00,00:00:12,125,190,60\n"


@pytest.mark.parametrize(
    ("head", "row"),
    [
        (
            f"{SUMMARY}Sample rate,Time,HR (bpm),Pace (min/km),",
            lambda t, b: f",00:00:{t:02},{b},5:{b - 99},",
        ),
        (
            "Number,Time (seconds),Pace (seconds),Cal/Hr,Heart Rate",
            lambda t, b: f"{t + 9},{t}.2,{b},90,{b}",
        ),
        (
            "Split,Elapsed Time,Max HR,currentHeartRate",
            lambda t, b: f"2:{t:02}.0,0:{t:02}.5,190,{b}",
        ),
        (
            "com.a.heart_rate.start_time,com.a.heart_rate.max,com.a.heart_rate.heart_rate",
            lambda t, b: f"2026-03-04 10:00:{t:02}.000,190,{b},",
        ),
        ("record.timestamp[s],record.heart_rate[bpm]", lambda t, b: f"{1100000000 + t},{b}"),
        ("sensor timestamp [ns];HR [bpm];HRV [ms]", lambda t, b: f"{599616000 + t}000000000;{b}"),
        ("Time, s;HR, bpm", lambda t, b: f"{t},0;{b}"),
        ("Datum;Uhrzeit;HF (1/min)", lambda t, b: f"04.03.2026;10.00.{t:02};{b}"),
        ("Heure;Fréquence cardiaque", lambda t, b: f"4 mars 2026 10:00:{t:02};{b} bpm"),
        ("时间\t心率", lambda t, b: f"{t}\t{b}"),
        ("when,bpm", lambda t, b: f"2026-03-04 10:00:{t:02} +0100,{b}"),
        ("Time,bpm", lambda t, b: f"{EVENING + timedelta(seconds=t):%m/%d/%Y %I:%M:%S %p},{b}"),
        ("Time,bpm", lambda t, b: f"202603041000{t:02},{b}"),
        ("Time,bpm", lambda t, b: f"0 days 00:00:{t:02},{b}"),
        ("Time,bpm", lambda t, b: f"2026-03-04T10:00{f':{t:02}' if t else ''}Z,{b}"),
        ("time   hr", lambda t, b: f"  {t}   {b}"),
        ("time (mm:ss),hr", lambda t, b: f"18:{t:02},{b}"),
        ("time,Rate (/min),Current heart rate (bpm)", lambda t, b: f"{t},85,{b}"),
        ("Zeit, s;Herzfrequenz, bpm", lambda t, b: f"{t},0;{b},0"),
        ("Date,LastHR\n1/1/2026,99\n\nTime,HR,Id", lambda t, b: f"{t},{b}"),
        ("time,hr,pulse", lambda t, b: f"{t},{b},"),
    ],
)
def test_these_are_read_with_nothing_to_say(read, head, row):
    recording = read(table(head, row))
    assert (recording.hr_bpm, recording.notes) == (RATES, ())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table("Time,HR", lambda t, b: f"{1000 * t},{b}"), "milliseconds"),
        (table("Time,HR", lambda t, b: f"{t / 60:.4f},{b}"), "read as minutes"),
        (table("Time,HR", lambda t, b: f"{0.4 + t / 86400:.8f},{b}"), "days"),
        (table("", lambda t, b: f"{t},{b}"), "`column 1` was taken for the time"),
        (table("Kellonaika,Syke", lambda t, b: f"{t},{b}"), "taken for the time"),
        (table("time,unit,value", lambda t, b: f"{t},count/min,{b}"), "taken for the heart rate"),
        (table("time,hr,strap hr", lambda t, b: f"{t},0,{b}"), "`strap hr` was taken"),
        (table("t_s,hr,curve", lambda t, b: f"{t}.0,{b},1,5,9"), "more cells"),
        (PLAIN + "Average,125\nRated,5 stars\n", "1 row with no time in `t_s`, from line 14"),
        (PLAIN + "\nLap,Avg\n1,99\n", "another table, from line 15"),
        (
            table(
                "time,hr", lambda t, b: f"{EVENING + timedelta(seconds=t):2026-10-25 02:%M:%S},{b}"
            ),
            "summer time",
        ),
    ],
)
def test_these_are_read_and_what_was_assumed_is_said(read, text, words):
    recording = read(text)
    assert recording.hr_bpm == RATES and words in " ".join(recording.notes)


def test_rows_are_read_in_any_order(read):
    head, *rows = PLAIN.split()
    for order in (rows[::-1], rows[6:] + rows[:6], sorted(rows, key=lambda row: row[::-1])):
        assert read("\n".join([head, *order])).hr_bpm == RATES


def test_a_table_sorted_by_its_pulse_is_no_clock_that_restarts(read):
    rates = [100 + abs(t_s % 20 - 10) for t_s in range(200)]
    rows = [f"{t_s},{bpm}" for t_s, bpm in sorted(enumerate(rates), key=lambda row: row[1])]
    recording = read("\n".join(["t_s,hr", *rows]))
    assert recording.hr_bpm == rates and "sorted by it" in recording.notes[0]


def test_an_interval_whose_first_row_comes_late_still_follows_the_one_before(read):
    rows = [f"{t_s},{bpm}" for bpm, first in ((150, 0), (110, 12)) for t_s in range(first, 40)]
    assert read("\n".join(["t_s,hr", *rows, "40,120"])).hr_bpm == [150] * 40 + [110] * 28 + [120]


def test_dates_that_a_spreadsheet_cut_to_minutes_are_spread_out(read):
    rows = [f"3/4/2026 10:0{t // 60},{100 + t // 10}" for t in range(40, 150)]
    assert read("\n".join(["time,hr", *rows])).hr_bpm == [100 + t // 10 for t in range(40, 150)]


def test_other_sensors_rows_are_no_gaps_but_a_long_silence_is(read):
    mixed = table("t_s,hr,lat", lambda t, b: f"{2 * t},{b},\n{2 * t + 1},,48.1")
    assert read(mixed).hr_bpm == [bpm for bpm in RATES for _ in range(2)]
    assert read(PLAIN + "22,140\n").hr_bpm == [*RATES, *[None] * 10, 140]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (lambda t, b: f"{t},{b / 60:.2f}", "in bpm"),
        (lambda t, b: f"{t},{b}\n{t},{b - 50}", "one person's"),
        (lambda t, b: f"7,{b}", "one second"),
        (lambda t, b: f"{300 * t},{b}", "only 3%"),
    ],
)
def test_a_result_that_is_hard_to_believe_is_doubted(read, row, words):
    assert words in " ".join(read(table("t_s,hr", row)).notes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table("Laps,Cumulative Time,Avg HR", lambda t, b: f"{t},{5 * t}:00,{b}"), "only averages"),
        (table("Distance,HR", lambda t, b: f"{4 * t},{b}"), "no column behaves like the time"),
        (table("time,steps", lambda t, b: f"{t},{b}"), "no header row"),
        (table("time,hr", lambda t, b: f"{t + 1}/3/2026 10:00:00,{b}"), "24 hours"),
    ],
)
def test_what_is_no_recording_of_a_workout_is_refused(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def zipped(**files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name.replace("_", "."), content)
    return data.getvalue()


def test_an_archive_of_one_recording_is_read_and_a_spreadsheet_is_named(read):
    assert read(zipped(a_csv=PLAIN), "a.zip").hr_bpm == RATES
    with pytest.raises(InputError, match="Save it as CSV"):
        read(zipped(sheet_xml="<a/>"), "a.xlsx")


def fit(body):
    return struct.pack("<BBHI4s", 12, 16, 100, len(body), b".FIT") + body + b"\0\0"


def defined(local, number, *fields):
    return struct.pack("<BxxHB", 0x40 | local, number, len(fields)) + bytes(sum(fields, ()))


def test_a_straps_twelve_bit_times_count_on_from_its_last_whole_one(read):
    body = defined(0, 132, (253, 4, 0x86), (9, 4, 0x86), (6, 1, 2))
    body += defined(1, 132, (6, 2, 2), (10, 3, 13))
    body += struct.pack("<BIIB", 0, 10**9, ticks := 1_003_000, RATES[0])
    for n in range(1, 11, 2):
        both = (ticks + 1024 * n) % 4096 | (ticks + 1024 * (n + 1)) % 4096 << 12
        body += bytes([1, *RATES[n : n + 2]]) + both.to_bytes(3, "little")
    recording = read(fit(body), "a.fit")
    assert recording.hr_bpm == RATES[:11] and "checksum" in recording.notes[0]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: "t,hr\n" + "1,99\n" * (LIMIT_ROWS + 1), "500,000 rows"),
        (lambda: "t,hr\n" + "," * 2_000_000, "a line of over"),
        (lambda: "<a>" + "<trkpt/>" * (LIMIT_ROWS + 1), "500,000 points"),
        (lambda: "<a>" * 1000, "nested too deeply"),
        (lambda: fit(defined(0, 20, (3, 1, 2)) + b"\0\x63" * LIMIT_ROWS), "500,000 records"),
        (lambda: gzip.compress(bytes(51_000_000), 1), "limit of 50 MB"),
        (lambda: zipped(a_fit=bytes(51_000_000)), "limit of 50 MB"),
    ],
)
def test_input_past_a_limit_is_refused(read, make, words):
    with pytest.raises(InputError, match=words):
        read(make())


MISREAD = ROOT / "tests/data/misread"


@pytest.mark.parametrize(
    ("name", "seconds", "first_bpm", "last_bpm"),
    [
        ("summary-first.csv", 118, 111, 150),
        ("two-passes.csv", 358, 100, 159),
        ("rest-row.csv", 718, 100, 159),  # 297 s, a rest of 120, 3 to the next stroke, and 298
        ("dotted-names.csv", 118, 100, 129),
        ("empty-field.fit", 60, 100, 129),
    ],
)
def test_recordings_that_were_misread(name, seconds, first_bpm, last_bpm):
    pulses = read_recording(MISREAD / name).hr_bpm
    assert (len(pulses), pulses[0], pulses[-1]) == (seconds, first_bpm, last_bpm)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("laps-only.csv", "only averages"),
        ("fit-as-table.csv", "Use the FIT file"),
        ("polar.hrm", "Polar's HRM format"),
    ],
)
def test_what_is_no_table_of_readings_is_refused_as_what_it_is(name, words):
    with pytest.raises(InputError, match=words):
        read_recording(MISREAD / name)


def test_a_column_named_t_s_is_the_time_whatever_another_looks_like(tmp_path):
    rows = "".join(f"{10 * n},{n // 2},{100 + n}\n" for n in range(20))
    (tmp_path / "r.csv").write_text("elapsed,t_s,hr_bpm\n" + rows)
    assert len(read_recording(tmp_path / "r.csv").hr_bpm) == 10


def test_three_decimals_are_not_taken_for_thousands_where_a_clock_starts_again(tmp_path):
    rows = "".join(f"{1 + t_s % 200}.000,{100 + t_s % 50 // 9}\n" for t_s in range(400))
    (tmp_path / "r.csv").write_text("time (s),hr\n" + rows)
    assert len(read_recording(tmp_path / "r.csv").hr_bpm) == 400
