"""The random streams that one seed gives, by what each is for. Their numbers must never change."""

from enum import IntEnum

import numpy as np


class Stream(IntEnum):
    SPLIT = 0
    SCORING = 1
    ETA_CHOICE = 2
    FORECAST = 3
    CHECKS = 10
    DRIVERS = 11
    DRAW = 12
    PRACTICE = 13
    ARRIVALS = 14
    PILOT = 15

    def of(self, seed: int, repeat: int = 0) -> np.random.Generator:
        return np.random.default_rng([seed, int(self), repeat] if repeat else [seed, int(self)])
