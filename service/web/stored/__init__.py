"""What the service stores, as both the API and the pages need it: its status, changes to it, and caches of it."""
