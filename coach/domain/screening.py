"""The health questions of set-up, and what follows from them. The grading is ACSM's, of 2015."""

from collections.abc import Collection
from typing import Any

QUESTIONS = {
    "heart": "Has a doctor ever told you of a heart condition?",
    "symptoms": "Do you get chest pain, dizziness, fainting or unusual breathlessness?",
    "medicine": "Do you take medicine that affects your pulse, such as a beta blocker?",
    "diabetes": "Do you have diabetes?",
    "kidneys": "Do you have kidney disease?",
    "joints": "Do you have a bone or joint problem that exercise could make worse?",
    "blood_pressure": "Do you have high blood pressure?",
}
ACTIVE = "active"  # asked only after a yes to one of DISEASES
ACTIVE_QUESTION = "Have you exercised for half an hour on three days a week, for three months?"

NEEDS_A_CLINICIAN = ("symptoms", "medicine")
DISEASES = ("heart", "diabetes", "kidneys")

ADVICE = {
    "symptoms": "Do not exercise until a clinician has seen you about these symptoms.",
    ACTIVE: "Your work stays moderate. Ask a clinician before you make it vigorous.",
    "joints": "Running and jumping are left out.",
    "blood_pressure": "Blood pressure alone sets no limit here. If it is not under control, ask a "
    "clinician before hard work.",
}


def has_a_disease(yes: Collection[str]) -> bool:
    return any(key in yes for key in DISEASES)


def limits_for(yes: Collection[str]) -> dict[str, Any]:
    """What the athlete file has to say, for someone who gave these answers."""
    limits: dict[str, Any] = {}
    if has_a_disease(yes):
        limits["intensity"] = "moderate"
    if any(key in yes for key in NEEDS_A_CLINICIAN) or (has_a_disease(yes) and ACTIVE not in yes):
        limits["medical_caution"] = True
    if "joints" in yes:
        limits["high_impact"] = False
    return limits
