"""Network inference and forecasts (Mallick et al. 2022)."""
