"""What a page shows about a finding, two series or a week. It is worked out on request, and never stored."""
