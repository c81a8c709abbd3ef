"""Why an instance has no plan: a few of its declared rules that cannot all hold."""
