"""Training Center XML, with a lap for each bout."""

import re
from datetime import UTC, datetime
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from coach.domain.catalogue import REST_ID
from coach.history.exports.sports import sport_of
from coach.history.record import Record
from coach.history.summary import lap_distance_m, lap_kcal, laps, mean_bpm, peak_bpm
from coach.session.log import Sample

NAMESPACE = "http://www.garmin.com/xmlschemas/TrainingCenterDatabase/v2"
EXTENSION = "http://www.garmin.com/xmlschemas/ActivityExtension/v2"
SPORTS = {"bike": "Biking", "running": "Running", "outdoor run": "Running"}  # no others exist
_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def to_tcx(record: Record) -> bytes:
    def when(t_s: int) -> str:
        return f"{datetime.fromtimestamp(record.began_at(t_s), UTC):%Y-%m-%dT%H:%M:%SZ}"

    sport = sport_of(record.samples)
    root = Element("TrainingCenterDatabase", xmlns=NAMESPACE)
    activity = _add(_add(root, "Activities"), "Activity", Sport=SPORTS.get(sport, "Other"))
    _add(activity, "Id", when(0))
    for samples in laps(record.samples):
        lap = _add(activity, "Lap", StartTime=when(samples[0].t_s))  # the schema fixes this order
        _add(lap, "TotalTimeSeconds", len(samples))
        _add(lap, "DistanceMeters", lap_distance_m(record.samples, samples))
        _add(lap, "Calories", lap_kcal(record.samples, samples))
        _add_bpm(lap, "AverageHeartRateBpm", mean_bpm(samples))
        _add_bpm(lap, "MaximumHeartRateBpm", peak_bpm(samples))
        is_a_break = samples[0].role == "recovery" or samples[0].activity == REST_ID
        _add(lap, "Intensity", "Resting" if is_a_break else "Active")
        _add(lap, "TriggerMethod", "Time")
        for sample in samples:
            if sample is samples[0] or sample.t_s in record.pauses:  # a pause ends a track
                track = _add(lap, "Track")
            point = _add(track, "Trackpoint")
            _add(point, "Time", when(sample.t_s))
            _add_readings(point, sample)
        _add(lap, "Notes", samples[0].label)
    simulated = " (simulated)" if record.header.simulated else ""
    _add(activity, "Notes", f"Interval Coach: {record.header.workout}{simulated}")
    return bytes(ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True))


def _add_readings(point: Element, sample: Sample) -> None:
    work = sample.measured
    if work and work.distance_m is not None:
        _add(point, "DistanceMeters", work.distance_m)
    _add_bpm(point, "HeartRateBpm", sample.hr)
    if work and work.cadence_rpm is not None:
        _add(point, "Cadence", round(work.cadence_rpm))
    if work and (work.speed_kmh, work.power_w) != (None, None):
        extension = _add(_add(point, "Extensions"), "TPX", xmlns=EXTENSION)
        if work.speed_kmh is not None:
            _add(extension, "Speed", round(work.speed_kmh / 3.6, 3))
        if work.power_w is not None:
            _add(extension, "Watts", round(work.power_w))


def _add(parent: Element, tag: str, text: object = None, **attributes: str) -> Element:
    child = ElementTree.SubElement(parent, tag, attributes)
    child.text = None if text is None else _NOT_IN_XML.sub("\ufffd", str(text))
    return child


def _add_bpm(parent: Element, tag: str, bpm: int | None) -> None:
    if bpm is not None:
        _add(_add(parent, tag), "Value", min(bpm, 255))  # the schema has one byte for it
