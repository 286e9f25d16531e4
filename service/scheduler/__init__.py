"""The scheduler and its workers, and what they do: fetch sources, check rules, deliver alerts."""
