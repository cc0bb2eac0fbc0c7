"""The REST service behind the `atlas-service` command."""
