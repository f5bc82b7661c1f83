"""Published methods applied to whole segments and repair jobs."""
