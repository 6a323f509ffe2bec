"""Self-contained HTML reports and table exports."""
