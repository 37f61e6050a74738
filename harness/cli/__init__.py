"""The `harness` command, one subcommand a file. Each imports what it needs only when it runs. Private."""
