"""Runs the tests and examples of PyNN's source package, which is fetched and never copied into the project."""
