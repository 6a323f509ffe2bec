"""Automatic search for plume origins."""
