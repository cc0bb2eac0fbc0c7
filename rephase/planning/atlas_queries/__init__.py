"""Look-ups, slices and refinement in the scaled variables of the atlas."""
