"""The burst gate, and the search for the noise floor that sets its level."""
