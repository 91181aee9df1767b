"""What keeps a live run going: reconnecting, clock times, alarms, metrics."""
