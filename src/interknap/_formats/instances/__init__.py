"""Reading and writing instances. docs/architecture.md says how to add a format."""
