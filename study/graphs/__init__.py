"""The graph type, and the code that generates graphs and reads them from files and objects."""
