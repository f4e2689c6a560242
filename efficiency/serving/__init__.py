"""What a server offers its visitors: sources of prices, the cached pipeline, and its limits."""
