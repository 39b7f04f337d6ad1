"""Power controls."""
