"""One scan in, one result out: the plane, the terrain and the labels."""
