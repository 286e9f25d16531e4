"""Gets calendars from files, folders and servers, and knows how far a stored copy can be trusted."""
