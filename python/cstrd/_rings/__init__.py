"""Finding the rings of a located disc: preprocessing, the paper's method, and the refinement."""
