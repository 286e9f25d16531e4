"""What a page shows about a finding or two series. It is worked out on request, in a worker, and never stored."""
