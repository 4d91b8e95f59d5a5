"""The bound from many ends at once: half of them, plus the further heads that a search needs when they are given."""
