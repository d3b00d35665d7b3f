"""Plan one day of thermal units together with a fleet of electric vehicles."""

__version__ = "0.1.0"
