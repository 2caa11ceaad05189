"""The gates, by topic. Nothing here knows of a simulator."""
