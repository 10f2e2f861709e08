"""Private. Readers and writers of tables and grids; their public names are at the top level."""
