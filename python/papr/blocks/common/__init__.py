"""Ordinary code that several blocks share: messages, commands, radio tags and setters."""
