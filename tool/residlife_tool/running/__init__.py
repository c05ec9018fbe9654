"""Running notebooks, and publishing their results all or nothing."""
