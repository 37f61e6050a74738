"""The tables that a reader sees, before any particular markup."""
