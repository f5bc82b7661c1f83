"""Instruments and their readings, satellite movement, and the alarms that they raise."""
