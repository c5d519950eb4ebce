"""The agent as Home Assistant sees it."""
