"""The built-in formulations: `catalogue` lists them, and a module holds the compiled code of each."""
