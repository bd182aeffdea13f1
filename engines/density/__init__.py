"""The location game (Brown et al. 2021)."""
