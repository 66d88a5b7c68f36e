"""What every other package shares: time, units, kinds of sensor, the catalogue of measures, and errors."""
