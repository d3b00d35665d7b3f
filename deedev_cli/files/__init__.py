"""TOML, CSV and JSON, in and out: the only code that knows a format."""
