"""The forms in which a function or class can be called. The adapters of libraries are further forms."""
