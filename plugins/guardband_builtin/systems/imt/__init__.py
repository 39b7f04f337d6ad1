"""IMT macro-cell networks, after Rec. ITU-R M.2101."""
