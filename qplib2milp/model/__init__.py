"""The data that the stages pass along. Imports nothing else of the package."""
