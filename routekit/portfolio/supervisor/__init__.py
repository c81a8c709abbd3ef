"""Running methods in processes that may hang or die, and that never outlive their parent."""
