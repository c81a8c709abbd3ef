"""Travel times from a file of their own: a CSV table or a routing service's saved reply."""
