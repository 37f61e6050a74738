"""The errors for a set whose files cannot be had."""

from harness.model import InputError


class MissingData(InputError):
    """Files that are nowhere on this machine and could not be downloaded."""


class NoNetwork(MissingData):
    """No server could be reached at all."""
