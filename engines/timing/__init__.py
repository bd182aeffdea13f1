"""The timing of measures (Moradkhani et al.)."""
