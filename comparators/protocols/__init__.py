"""The built-in protocols, one to a module. Nothing here does I/O."""
