"""The words for findings: a template for each code, and how numbers are written. Nothing here decides anything."""
