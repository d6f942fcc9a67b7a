"""Everything that numba compiles. `rules` is the model; the rest serves it or measures it."""
