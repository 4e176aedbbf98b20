"""Runs the tests and examples of PyNN's source package, which is fetched and not kept in the project."""
