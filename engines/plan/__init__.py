"""The main job: calibration, the confinement game and travel pruning (Kasarapu et al. 2022)."""
