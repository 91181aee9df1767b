"""References, signals, stand-ins and other helpers of the tests."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
