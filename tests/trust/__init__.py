"""Wrong results, losses and leaks that default settings must never give. The tests act as users do."""
