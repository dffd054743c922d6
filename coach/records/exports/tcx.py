"""Training Center XML, with a lap for each bout."""

from datetime import UTC, datetime
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from coach.records.record import Record
from coach.records.summary import lap_kcal, laps, mean_bpm, peak_bpm
from coach.spec.catalogue import REST_ID

NAMESPACE = "http://www.garmin.com/xmlschemas/TrainingCenterDatabase/v2"


def to_tcx(record: Record) -> bytes:
    def when(t_s: int) -> str:
        return (
            f"{datetime.fromtimestamp(int(record.header.started_at) + t_s, UTC):%Y-%m-%dT%H:%M:%SZ}"
        )

    root = Element("TrainingCenterDatabase", xmlns=NAMESPACE)
    activity = _add(_add(root, "Activities"), "Activity", Sport="Other")
    _add(activity, "Id", when(0))
    for samples in laps(record.samples):
        lap = _add(activity, "Lap", StartTime=when(samples[0].t_s))  # the schema fixes this order
        _add(lap, "TotalTimeSeconds", len(samples))
        _add(lap, "DistanceMeters", 0)
        _add(lap, "Calories", lap_kcal(record.samples, samples))
        _add_bpm(lap, "AverageHeartRateBpm", mean_bpm(samples))
        _add_bpm(lap, "MaximumHeartRateBpm", peak_bpm(samples))
        _add(lap, "Intensity", "Resting" if samples[0].activity == REST_ID else "Active")
        _add(lap, "TriggerMethod", "Time")
        track = _add(lap, "Track")
        for sample in samples:
            point = _add(track, "Trackpoint")
            _add(point, "Time", when(sample.t_s))
            _add_bpm(point, "HeartRateBpm", sample.hr)
        _add(lap, "Notes", samples[0].label)
    simulated = " (simulated)" if record.header.simulated else ""
    _add(activity, "Notes", f"Interval Coach: {record.header.workout}{simulated}")
    return bytes(ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True))


def _add(parent: Element, tag: str, text: object = None, **attributes: str) -> Element:
    child = ElementTree.SubElement(parent, tag, attributes)
    child.text = None if text is None else str(text)
    return child


def _add_bpm(parent: Element, tag: str, bpm: int | None) -> None:
    if bpm is not None:
        _add(_add(parent, tag), "Value", min(bpm, 255))  # the schema has one byte for it
