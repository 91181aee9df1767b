"""What makes or changes samples. No GNU Radio, no Qt."""
