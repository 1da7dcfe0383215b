"""Choice and writing other programs' files."""
