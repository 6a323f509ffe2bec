"""Whether a mask is a plume, and the checks behind its flags."""
