"""What the Rooms page shows, and the changes that it offers."""
