"""Where on the body a sensor is worn, as far as the built-in model tells places apart."""

import re

WRIST, WAIST, CHEST, THIGH, ANKLE, ELSEWHERE = "wrist", "waist", "chest", "thigh", "ankle", "elsewhere"

_WORDS = {
    CHEST: {"chest", "torso", "trunk", "sternum", "shirt"},
    WRIST: {"wrist", "wristband", "watch", "smartwatch", "arm", "forearm", "hand", "bracelet"},
    ANKLE: {"ankle", "shin", "shank", "calf", "knee", "foot", "shoe"},
    THIGH: {"thigh", "pocket", "leg", "trousers"},
    WAIST: {"waist", "hip", "belt", "back", "lumbar", "pelvis"},
}


def placement_of(name: str) -> str:
    """From a sensor's ``placement``, or else its name: ``left_wrist``, ``LowerBack``, ``chest pocket``."""
    words = set(re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower()))
    if {"lower", "leg"} <= words:
        return ANKLE
    return next((placement for placement, known in _WORDS.items() if words & known), ELSEWHERE)
