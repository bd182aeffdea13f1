"""The models. Arrays in, arrays out."""
