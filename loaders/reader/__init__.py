"""The one reader of tables, for built-in sources and users' files alike."""
