"""Maps a planner's own tables, columns and matrices onto the standard tables, without retyping."""
