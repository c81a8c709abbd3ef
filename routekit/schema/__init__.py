"""The declarative side: instances, plans and results as Pydantic models."""
