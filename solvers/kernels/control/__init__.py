"""What steers a search."""
