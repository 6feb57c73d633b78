"""Resources that measure themselves."""
