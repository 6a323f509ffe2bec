"""The mathematics. Arrays and small frozen dataclasses go in and out; no file, Settings or plume row."""
