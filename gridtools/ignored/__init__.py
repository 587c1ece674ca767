"""The settings that the user changed, and that have no effect on the roof."""
