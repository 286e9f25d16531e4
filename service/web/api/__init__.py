"""What programs ask for: the JSON API under /api/v1, the feeds, health and metrics, and their OpenAPI description."""
