"""The built-in solvers. The harness finds them by entry point; their modules are private."""
