"""Concrete under staged loads."""
