"""The United States, by state or county."""
