"""Problems of any structure, given as a list of functions."""
