"""Yardsticks for the default scenario, known independently of deedev. Objectives are all minimised here."""

import moocore
import numpy as np

from deedev_cli.model.arrays import Floats

# The optima by IPOPT, and the far corner and hypervolume of a 300-point exact front.
BEST = np.array([2_406_167.72, 279_872.54, -368_371.19])
WORST = np.array([2_565_014.33, 320_831.29, -167_752.61])
EXACT_HYPERVOLUME = 0.9635


def scaled(minimised: Floats) -> Floats:
    return (minimised - BEST) / (WORST - BEST)


def hypervolume_ratio(scaled_objectives: Floats) -> float:
    return moocore.hypervolume(scaled_objectives, ref=[1.1] * 3) / EXACT_HYPERVOLUME
