"""Downloads and reads sources into checked datasets."""
