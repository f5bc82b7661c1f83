"""What instruments and alarms are, without a store."""
