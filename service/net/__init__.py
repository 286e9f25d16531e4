"""The way out to other servers, and which addresses it may reach."""
