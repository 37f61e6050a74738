"""Plans and runs that a campaign takes from elsewhere: `--plans`, `--start` and `--with`."""
